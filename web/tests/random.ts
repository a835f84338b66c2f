/** Uniform on [0, 1), the same for the same seed (Park and Miller). */
export function seeded(seed: number) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}
