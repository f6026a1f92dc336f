import { isGoogleApi } from './endpoints';

it.each([
  ['https://compute.googleapis.com/v1', true],
  ['http://compute.googleapis.com/v1', false],
  ['https://notgoogleapis.com', false],
  ['https://compute.googleapis.com.example.com', false],
  ['https://compute.googleapis.com@example.com', false],
  ['https://example.com/.googleapis.com', false],
  ['not an address', false],
])('takes %s for a Google API: %s', (address, expected) => {
  expect(isGoogleApi(address, {})).toBe(expected);
});
