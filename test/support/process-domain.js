let isWatched = false;

/**
 * Stands in for tap's async-hook-domain, which follows every promise to learn which test an uncaught error belongs to,
 * and so slows every pipeline down. Here such an error fails the file as a whole.
 */
export class Domain {
  constructor(onError) {
    if (!isWatched) process.on('uncaughtException', onError);
    isWatched = true;
  }

  destroy() {}
}
