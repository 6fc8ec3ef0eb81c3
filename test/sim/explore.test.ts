import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { builtFile } from "../../src/modules.js";
import { sized } from "../support/seed.js";
import { LAYOUTS } from "./explore/casts.js";
import { PLANTS, compileWithPlants } from "./explore/planted.js";
import { explore } from "./explore/search.js";

const DEPTH = sized(2, 3);
/** A search stops at its first violation, so one for a planted fault can afford more. */
const PLANT_DEPTH = 4;

describe.each(Object.entries(LAYOUTS))("the shipped module, %s", (_, layout) => {
  const module = new WebAssembly.Module(readFileSync(builtFile("radio.wasm")));

  describe.each(Object.entries(layout.casts))("%s", (_, cast) => {
    it.each(Object.entries(layout.openings))("breaks no rule near %s", (_, opening) => {
      const { states, violation } = explore(new WebAssembly.Instance(module), layout, cast, opening, DEPTH);
      expect(violation).toBeUndefined();
      expect(states).toBeGreaterThan(sized(50, 400));
    });
  });
});

describe("a planted fault is caught", () => {
  let coreWith: Awaited<ReturnType<typeof compileWithPlants>>;
  beforeAll(async () => void (coreWith = await compileWithPlants()));

  it.each(PLANTS)("$fault", (plant) => {
    const [layout, cast, opening] = plant.where;
    const { violation } = explore(coreWith(plant), layout, layout.casts[cast]!, layout.openings[opening]!, PLANT_DEPTH);
    expect(violation?.fault).toBe(plant.fault);
  });
});
