// The Location field. Coordinates are coded as in TS 23.032: 24 bits each.

import { FieldId } from "../../assembly/abi.js";
import type { FloorField } from "./fields.js";
import { hex } from "./hex.js";
import { type Check, decimal, integer, object, record, refuse } from "./schema.js";

/** In degrees, north and east; or a cell or an area, as the field has it in hex. */
export type RadioLocation = { latitude: number; longitude: number } | { locationType: number; location: string };

const COORDINATES = 6;
/** In bytes, by type: ECGI, tracking area, PLMN, MBMS area and MBSFN area. */
const SIZES = [0, 7, 5, 3, 2, 1];
const HALF = 2 ** 23;

const coordinates = record({ latitude: decimal(-90, 90), longitude: decimal(-180, 180) });
const area = record({ locationType: integer(1, SIZES.length - 1), location: hex(Math.max(...SIZES)) });

export const radioLocation: Check<RadioLocation> = (value, key) => {
  if (!("locationType" in object(value, key))) return coordinates(value, key);
  const checked = area(value, key);
  const size = SIZES[checked.locationType] ?? 0;
  return checked.location.length === 2 * size ? checked : refuse(`${key}.location`, checked.location, `${size} bytes`);
};

export function locationField(place: RadioLocation): FloorField {
  if ("locationType" in place) return { id: FieldId.Location, ...place };
  const { latitude, longitude } = place;
  const northward = Math.min(Math.floor((Math.abs(latitude) * HALF) / 90), HALF - 1) + (latitude < 0 ? HALF : 0);
  const eastward = Math.floor((longitude * HALF) / 180) & (2 * HALF - 1);
  const location = [northward, eastward].map((part) => part.toString(16).padStart(6, "0")).join("");
  return { id: FieldId.Location, locationType: COORDINATES, location };
}

/** Undefined if it tells nothing. A step is about a metre, so six decimals lose nothing. */
export function locationOf({ locationType, location = "" }: Omit<FloorField, "id">): RadioLocation | undefined {
  if (!locationType) return undefined;
  if (locationType !== COORDINATES) return { locationType, location };
  const [northward, eastward] = [parseInt(location.slice(0, 6), 16), parseInt(location.slice(6, 12), 16)];
  const degrees = (steps: number, range: number): number => Number(((steps * range) / HALF).toFixed(6));
  return {
    latitude: degrees(northward < HALF ? northward : HALF - northward, 90),
    longitude: degrees(eastward < HALF ? eastward : eastward - 2 * HALF, 180),
  };
}
