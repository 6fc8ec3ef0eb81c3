// The pins, USART1 as the link, and TIM2 as the alarm clock.

#include "port.h"

#include "board.h"

enum { IRQ_BUTTON = IRQ_EXTI0 + BUTTON_PIN };
_Static_assert(BUTTON_PIN <= 4, "the lines above 4 share their interrupts");

// The other fields stay as they are. Among them are the debugger's pins.
static void set_field(volatile uint32_t *fields, uint32_t width, uint32_t index, uint32_t value) {
  const uint32_t shift = index * width;
  *fields = (*fields & ~(((1u << width) - 1) << shift)) | value << shift;
}

static void set_pin(uint32_t port, uint32_t pin, uint32_t mode, uint32_t pull) {
  set_field(&GPIO_PUPDR(port), 2, pin, pull);
  set_field(&GPIO_MODER(port), 2, pin, mode);
}

static bool pin_level(uint32_t port, uint32_t pin) {
  return GPIO_IDR(port) >> pin & 1;
}

void drive_transmit_off(void) {
  enable_clocks(&RCC_AHB1ENR, 1 << TRANSMIT_PORT);
  port_set_transmit(false);
  set_pin(TRANSMIT_PORT, TRANSMIT_PIN, MODE_OUTPUT, PULL_NONE);
}

void port_set_transmit(bool on) {
  GPIO_BSRR(TRANSMIT_PORT) = (uint32_t)(on ? BSRR_SET : BSRR_RESET) << TRANSMIT_PIN;
}

static void start_switches(void) {
  enable_clocks(&RCC_AHB1ENR, 1 << BUTTON_PORT | 1 << TEST_PORT);
  enable_clocks(&RCC_APB2ENR, APB2ENR_SYSCFGEN);
  set_pin(TEST_PORT, TEST_PIN, MODE_INPUT, PULL_UP);
  set_pin(BUTTON_PORT, BUTTON_PIN, MODE_INPUT, BUTTON_DOWN_LEVEL ? PULL_DOWN : PULL_UP);
  set_field(&SYSCFG_EXTICR(BUTTON_PIN), 4, BUTTON_PIN % 4, BUTTON_PORT);
  EXTI_RTSR = 1 << BUTTON_PIN;
  EXTI_FTSR = 1 << BUTTON_PIN;
  EXTI_IMR = 1 << BUTTON_PIN;
  start_irq(IRQ_BUTTON);
}

static void on_button(void) {
  EXTI_PR = 1 << BUTTON_PIN;
  note_edge();
}

bool port_button_down(void) {
  return pin_level(BUTTON_PORT, BUTTON_PIN) == BUTTON_DOWN_LEVEL;
}

bool port_test_switch(void) {
  return !pin_level(TEST_PORT, TEST_PIN);
}

static void give_to_uart(uint32_t pin) {
  set_field(&GPIO_AFR(UART_PORT, pin), 4, pin % 8, AF_USART1);
  set_pin(UART_PORT, pin, MODE_ALTERNATE, PULL_UP);  // an unplugged line idles
}

static void start_uart(void) {
  enum { BUS_HZ = 1000 * CYCLES_PER_MILLISECOND / APB2_DIVIDER };
  enable_clocks(&RCC_AHB1ENR, 1 << UART_PORT);
  enable_clocks(&RCC_APB2ENR, APB2ENR_USART1EN);
  give_to_uart(UART_TX_PIN);
  give_to_uart(UART_RX_PIN);
  USART1_BRR = (BUS_HZ + LINK_BAUD / 2) / LINK_BAUD;
  USART1_CR1 = CR1_UE | CR1_TE | CR1_RE | CR1_RXNEIE;
  start_irq(IRQ_UART);
}

// An overrun interrupts too, even with no byte waiting, until the status and then the data have been read.
bool uart_has_byte(void) {
  return USART1_SR & (SR_RXNE | SR_ORE);
}

uint8_t uart_take_byte(void) {
  return USART1_DR;
}

void port_write(uint8_t byte) {
  while (!(USART1_SR & SR_TXE)) continue;
  USART1_DR = byte;
}

static void start_alarm(void) {
  enable_clocks(&RCC_APB1ENR, APB1ENR_TIM2EN);
  TIM2_DIER = DIER_UIE;
  start_irq(IRQ_TIM2);
}

void set_alarm(uint32_t milliseconds) {
  // On a divided bus, a timer counts at twice the bus's rate. This one has 32 bits, and so needs no prescaler.
  enum { TICKS_PER_MILLISECOND = 2 * CYCLES_PER_MILLISECOND / APB1_DIVIDER };
  TIM2_CR1 = 0;
  TIM2_CNT = 0;
  TIM2_ARR = milliseconds * TICKS_PER_MILLISECOND - 1;
  TIM2_CR1 = CR1_OPM | CR1_CEN;
}

static void on_alarm(void) {
  TIM2_SR = 0;
}

void start_devices(void) {
  start_alarm();
  start_switches();
  start_uart();
}

VECTOR_TABLE = {
    START_AND_FAULT_VECTORS,
    [VECTOR_SYSTICK].handler = on_lap,
    [VECTOR_IRQ + IRQ_BUTTON].handler = on_button,
    [VECTOR_IRQ + IRQ_TIM2].handler = on_alarm,
    [VECTOR_IRQ + IRQ_UART].handler = on_uart,
};
