// Starts Chromium with WebGPU on its software driver.

import { chromium } from "playwright-core";

const WEBGPU_FLAGS = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
  // The software driver can take longer over a shader than the watchdog allows.
  "--disable-gpu-watchdog",
];

/** @param {string[]} [args] */
export function launch(args = WEBGPU_FLAGS) {
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args });
}
