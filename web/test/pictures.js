// Measures pictures.

import assert from "node:assert/strict";

/** @typedef {import("pngjs").PNG} PNG */

/**
 * The mean difference in red, green and blue, from 0 to 255.
 * @param {PNG} first
 * @param {PNG} second
 */
export function difference(first, second) {
  assert.deepEqual([first.width, first.height], [second.width, second.height]);
  const sum = first.data.reduce((sum, byte, index) => sum + Math.abs(byte - second.data[index]), 0);
  return sum / (3 * first.width * first.height);
}

/**
 * The share of the pixels that are plainly green.
 * @param {PNG} picture
 */
export function greenShare({ data, width, height }) {
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += Number(data[at + 1] > Math.max(data[at], data[at + 2]) + 8);
  return count / (width * height);
}
