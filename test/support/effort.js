// `npm test` runs a sample of each long sweep, so that it stays quick. `npm run test:full` and .ci/run run all of it.
import { seededRandom } from './crawls.js';

const isFull = Boolean(process.env.WARCFLOW_FULL_TESTS);

/** A number of cases, or a list of them, for each kind of run. */
export const effort = ({ quick, full }) => (isFull ? full : quick);

/** All `cases` in a full run. Otherwise `count` of them, one from each equal stretch, and always the same for a seed. */
export function sample(cases, count, seed = 1) {
  if (isFull || cases.length <= count) return cases;
  // The first numbers of neighbouring seeds would lie close together.
  const random = seededRandom(Math.imul(seed, 0x9e3779b1));
  const startOf = (stretch) => Math.floor((stretch * cases.length) / count);
  return Array.from({ length: count }, (_, stretch) => {
    const [start, end] = [startOf(stretch), startOf(stretch + 1)];
    return cases[start + Math.floor(random() * (end - start))];
  });
}

/** The numbers from 1 to `last`. A quick run gets the first, the last, and `count` of those between. */
export function sampleSteps(last, count, seed) {
  const steps = Array.from({ length: last }, (_, index) => index + 1);
  return last < 3 ? steps : [1, ...sample(steps.slice(1, -1), count, seed), last];
}

/** Options for a tap test that is slow, and whose feature has a quicker test too. */
export const fullOnly = (options = {}) => (isFull ? options : { ...options, skip: 'left to npm run test:full' });
