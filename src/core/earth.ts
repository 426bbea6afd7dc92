/** In kilometres. */
export const EARTH_RADIUS = 6371;

/** In one degree. */
export const RADIANS = Math.PI / 180;

/** The multiple of 360 that brings an angle in degrees nearest to another. */
export const turnsTowards = (angle: number, goal: number): number => 360 * Math.round((goal - angle) / 360);
