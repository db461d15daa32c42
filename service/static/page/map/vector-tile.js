// Reading a Mapbox Vector Tile, as far as the service's own tiles use the format.

// The numbers of the fields in vector_tile.proto.
const TILE = { layer: 3 };
const LAYER = { name: 1, feature: 2, key: 3, value: 4, extent: 5 };
const FEATURE = { tags: 2, geometry: 4 };
const VALUE = { string: 1 };
const WITH_LENGTH = 2;
const MOVE_TO = 1;
const CLOSE_PATH = 7;
const utf8 = new TextDecoder();

/** By layer's name, its features: their properties, and `paths` of [x, y] from 0 to 1 across the tile. */
export function readTile(bytes) {
  const layers = {};
  for (const layer of readMessage(bytes)(TILE.layer).map(readMessage)) {
    const keys = layer(LAYER.key).map((key) => utf8.decode(key));
    const values = layer(LAYER.value).map((value) => utf8.decode(readMessage(value)(VALUE.string)[0]));
    const extent = layer(LAYER.extent)[0] ?? 4096;
    layers[utf8.decode(layer(LAYER.name)[0])] = layer(LAYER.feature).map((encoded) => {
      const feature = readMessage(encoded);
      const tags = readPacked(feature(FEATURE.tags)[0] ?? []);
      const properties = {};
      for (let index = 0; index < tags.length; index += 2) properties[keys[tags[index]]] = values[tags[index + 1]];
      return { ...properties, paths: readPaths(readPacked(feature(FEATURE.geometry)[0]), extent) };
    });
  }
  return layers;
}

function readPaths(numbers, extent) {
  const unzigzag = (value) => (value >> 1) ^ -(value & 1);
  const paths = [];
  let x = 0;
  let y = 0;
  let next = 0;
  while (next < numbers.length) {
    const command = numbers[next] & 7;
    const count = numbers[next] >> 3;
    next += 1;
    if (command === CLOSE_PATH) continue; // filling closes a ring
    for (let point = 0; point < count; point++) {
      x += unzigzag(numbers[next]);
      y += unzigzag(numbers[next + 1]);
      next += 2;
      if (command === MOVE_TO) paths.push([]);
      paths.at(-1).push([x / extent, y / extent]);
    }
  }
  return paths;
}

/** A function from a field's number to its values, which are whole numbers or bytes. */
function readMessage(bytes) {
  const fields = [];
  const cursor = { bytes, at: 0 };
  while (cursor.at < bytes.length) {
    const key = readVarint(cursor);
    let value = readVarint(cursor);
    if ((key & 7) === WITH_LENGTH) {
      value = bytes.subarray(cursor.at, cursor.at + value);
      cursor.at += value.length;
    }
    fields[key >> 3] ??= [];
    fields[key >> 3].push(value);
  }
  return (field) => fields[field] ?? [];
}

function readPacked(bytes) {
  const numbers = [];
  const cursor = { bytes, at: 0 };
  while (cursor.at < bytes.length) numbers.push(readVarint(cursor));
  return numbers;
}

function readVarint(cursor) {
  let value = 0;
  for (let shift = 0; ; shift += 7) {
    const byte = cursor.bytes[cursor.at++];
    value |= (byte & 127) << shift;
    if (!(byte & 128)) return value;
  }
}
