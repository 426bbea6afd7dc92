/** In kilometres. */
export const EARTH_RADIUS = 6371;

/** In one degree. */
export const RADIANS = Math.PI / 180;
