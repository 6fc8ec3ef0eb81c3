export { openButton } from "./button.js";
export type { Button, ButtonListener } from "./debounce.js";
export { type OutputLine, openOutputLine } from "./gpio.js";
export { type Microphone, type MicrophoneListener, openMicrophone } from "./microphone.js";
export { type ServiceManager, openServiceManager } from "./service-manager.js";
export * from "./settings.js";
export { type Speaker, type SpeakerListener, openSpeaker } from "./speaker.js";
