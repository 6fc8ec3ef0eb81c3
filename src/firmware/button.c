#include "button.h"

struct button button_start(bool level) {
  return (struct button){.trusted = !level};
}

bool button_update(struct button *button, uint32_t now, bool edge, bool level) {
  if (button->bouncing) {
    if (button_wait(button, now)) return false;
    button->bouncing = edge = false;
    button->trusted |= !level;
  }
  // An edge counts even if the contact has already bounced back, and a new level even if its interrupt was lost.
  if (!edge && level == (button->down || !button->trusted)) return false;
  button->bouncing = true;
  button->settles_at = now + BOUNCE_MILLISECONDS;
  if (button->trusted) button->down = !button->down;
  return button->trusted;
}

uint32_t button_wait(const struct button *button, uint32_t now) {
  if (!button->bouncing) return UINT32_MAX;
  const int32_t left = (int32_t)(button->settles_at - now);
  return left > 0 ? (uint32_t)left : 0;
}
