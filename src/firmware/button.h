// Debouncing. The first edge acts at once; later ones are ignored for a while, and then the level is read again.

#ifndef BUTTON_H
#define BUTTON_H

#include <stdbool.h>
#include <stdint.h>

enum { BOUNCE_MILLISECONDS = 20 };

struct button {
  bool down;
  // The button has been seen released. One that is down from the start may be stuck, so its press does not count.
  bool trusted;
  bool bouncing;
  uint32_t settles_at;
};

// A button that was found at `level` at the start.
struct button button_start(bool level);

// `edge`: the level has changed since the last call. Returns true if `down` has changed.
bool button_update(struct button *button, uint32_t now, bool edge, bool level);

// The milliseconds until the next update is due, or UINT32_MAX.
uint32_t button_wait(const struct button *button, uint32_t now);

#endif
