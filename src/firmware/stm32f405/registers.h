// The STM32F405's registers and bits, named as in ST's reference manual RM0090.

#ifndef REGISTERS_H
#define REGISTERS_H

#include "cortex_m.h"

#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_APB1ENR REGISTER(0x40023840)
#define RCC_APB2ENR REGISTER(0x40023844)
enum { CR_HSIRDY = 1 << 1, CR_HSEON = 1 << 16, CR_HSERDY = 1 << 17, CR_CSSON = 1 << 19 };
enum { CR_PLLON = 1 << 24, CR_PLLRDY = 1 << 25 };
enum { PLLM_SHIFT = 0, PLLN_SHIFT = 6, PLLP_2 = 0 << 16, PLLSRC_HSE = 1 << 22, PLLQ_SHIFT = 24 };
enum { PLLCFGR_FIELDS = 0x0f437fff };
enum { CFGR_SW_PLL = 2 << 0, CFGR_SWS = 3 << 2, CFGR_SWS_PLL = 2 << 2, CFGR_PPRE1_4 = 5 << 10, CFGR_PPRE2_2 = 4 << 13 };
enum { APB1ENR_TIM2EN = 1 << 0, APB2ENR_USART1EN = 1 << 4, APB2ENR_SYSCFGEN = 1 << 14 };

#define FLASH_ACR REGISTER(0x40023c00)
enum { ACR_LATENCY = 7 << 0, ACR_ICEN = 1 << 9, ACR_DCEN = 1 << 10 };

// A port's number is also its bit in RCC_AHB1ENR, and its code in SYSCFG_EXTICR.
enum { PORT_A, PORT_B, PORT_C, PORT_D, PORT_E };
#define GPIO(port, offset) REGISTER(0x40020000 + 0x400 * (port) + (offset))
#define GPIO_MODER(port) GPIO(port, 0x00)
#define GPIO_PUPDR(port) GPIO(port, 0x0c)
#define GPIO_IDR(port) GPIO(port, 0x10)
#define GPIO_BSRR(port) GPIO(port, 0x18)
#define GPIO_AFR(port, pin) GPIO(port, 0x20 + (pin) / 8 * 4)
enum { MODE_INPUT = 0, MODE_OUTPUT = 1, MODE_ALTERNATE = 2, PULL_NONE = 0, PULL_UP = 1, PULL_DOWN = 2 };
enum { BSRR_SET = 1 << 0, BSRR_RESET = 1 << 16, AF_USART1 = 7 };

#define SYSCFG_EXTICR(line) REGISTER(0x40013808 + (line) / 4 * 4)
#define EXTI_IMR REGISTER(0x40013c00)
#define EXTI_RTSR REGISTER(0x40013c08)
#define EXTI_FTSR REGISTER(0x40013c0c)
#define EXTI_PR REGISTER(0x40013c14)

#define USART1_SR REGISTER(0x40011000)
#define USART1_DR REGISTER(0x40011004)
#define USART1_BRR REGISTER(0x40011008)
#define USART1_CR1 REGISTER(0x4001100c)
enum { SR_ORE = 1 << 3, SR_RXNE = 1 << 5, SR_TXE = 1 << 7 };
enum { CR1_RE = 1 << 2, CR1_TE = 1 << 3, CR1_RXNEIE = 1 << 5, CR1_UE = 1 << 13 };

#define TIM2_CR1 REGISTER(0x40000000)
#define TIM2_DIER REGISTER(0x4000000c)
#define TIM2_SR REGISTER(0x40000010)
#define TIM2_CNT REGISTER(0x40000024)
#define TIM2_ARR REGISTER(0x4000002c)
enum { CR1_CEN = 1 << 0, CR1_OPM = 1 << 3, DIER_UIE = 1 << 0 };

#define IWDG_KR REGISTER(0x40003000)
#define IWDG_PR REGISTER(0x40003004)
#define IWDG_RLR REGISTER(0x40003008)
#define IWDG_SR REGISTER(0x4000300c)
enum { KR_UNLOCK = 0x5555, KR_RELOAD = 0xaaaa, KR_START = 0xcccc, PR_32 = 3, SR_PVU = 1 << 0, SR_RVU = 1 << 1 };

enum { IRQ_EXTI0 = 6, IRQ_TIM2 = 28, IRQ_USART1 = 37 };

#endif
