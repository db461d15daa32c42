// Google's encoded polyline.

/** A list of [lat, lon]. */
export function decode({ points, precision }) {
  const steps = [];
  let value = 0;
  let shift = 0;
  for (const letter of points) {
    const bits = letter.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits < 32) {
      steps.push(value & 1 ? ~(value >> 1) : value >> 1);
      value = 0;
      shift = 0;
    }
  }
  const path = [];
  let lat = 0;
  let lon = 0;
  for (let index = 0; index < steps.length; index += 2) {
    lat += steps[index];
    lon += steps[index + 1];
    path.push([lat / 10 ** precision, lon / 10 ** precision]);
  }
  return path;
}
