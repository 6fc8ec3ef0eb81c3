import type { CallControlEvent } from "../../core/calls/monp/events.js";
import { type RadioLocation, locationField, locationOf } from "../../core/location.js";
import type { Alert, CallsEvent } from "./events.js";

/** Anyone can acknowledge under any name. */
const MOST_ACKNOWLEDGEMENTS = 64;
/** As in floor control's Location field: the type 6, and two coordinates. */
const COORDINATES = /^06[\da-f]{12}$/i;

export function locationInHex(place: RadioLocation | undefined): string {
  const { locationType, location } = place ? locationField(place) : { locationType: 0, location: "" };
  return locationType ? locationType.toString(16).padStart(2, "0") + location : "";
}

function placeIn(hex: string | undefined): Pick<Alert, "location" | "rawLocation"> {
  if (!hex) return {};
  return COORDINATES.test(hex)
    ? { location: locationOf({ locationType: 6, location: hex.slice(2) }) }
    : { rawLocation: hex };
}

/** Who in a group is in an emergency, and who knows of ours. The core bounds the first list. */
export class AlertBoard {
  readonly acknowledgedBy = new Set<string>();
  private readonly listed = new Map<string, { alert: Alert; hex?: string }>();

  constructor(private readonly tell: (event: CallsEvent) => void) {}

  get alerts(): Alert[] {
    return [...this.listed.values()].map(({ alert }) => alert);
  }

  follow(event: CallControlEvent): void {
    const { acknowledgedBy, listed } = this;
    if (event.event === "state") {
      acknowledgedBy.clear();
    } else if (event.event === "acknowledged") {
      if (acknowledgedBy.has(event.userId) || acknowledgedBy.size >= MOST_ACKNOWLEDGEMENTS) return;
      acknowledgedBy.add(event.userId);
      this.tell(event);
    } else if (event.event === "alert") {
      const { first, userId, organization, location: hex } = event;
      if (!first && listed.get(userId)?.hex === hex) return;
      const alert = { userId, organization, ...placeIn(hex) };
      listed.set(userId, { alert, hex });
      this.tell({ event: "alert", first, ...alert });
    } else if (event.event === "alert-ended") {
      listed.delete(event.userId);
      this.tell(event);
    }
  }

  /** The radio no longer listens to the group. */
  clear(): void {
    for (const userId of this.listed.keys()) this.follow({ event: "alert-ended", userId, cause: "left" });
    this.acknowledgedBy.clear();
  }
}
