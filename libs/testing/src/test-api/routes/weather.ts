export interface Place {
  readonly latitude: number;
  readonly longitude: number;
}

export interface Variable {
  readonly unit: string;
  /** The value at an hour counted from the forecast's first midnight. */
  at(place: Place, hour: number): number;
}

/** Warmest at noon, when it is 32 °C less 0.3 for each degree from the equator. */
function temperature({ latitude }: Place, hour: number): number {
  return 28 - 0.3 * Math.abs(latitude) - 4 * Math.cos((hour / 12) * Math.PI);
}

function windSpeed({ longitude }: Place, hour: number): number {
  return 5 + ((Math.abs(longitude) + hour) % 20);
}

function isRaining(hour: number): boolean {
  return hour % 72 >= 60;
}

/** Made-up weather, by the pattern of a variable's name, so that every height and spelling is covered. */
const VARIABLES: readonly (readonly [RegExp, Variable])[] = [
  [/temperature/, { unit: '°C', at: temperature }],
  [/^dew_?point/, { unit: '°C', at: (place, hour) => temperature(place, hour) - 6 }],
  [/^wind_?(speed|gusts)/, { unit: 'km/h', at: windSpeed }],
  [/^wind_?direction/, { unit: '°', at: ({ longitude }) => Math.round(longitude + 180) }],
  [/^weather_?code/, { unit: 'wmo code', at: (_, hour) => (isRaining(hour) ? 61 : 1) }],
  [/humidity|^cloud_?cover|probability/, { unit: '%', at: (_, hour) => (isRaining(hour) ? 90 : 40) }],
  [/^(precipitation|rain|showers)/, { unit: 'mm', at: (_, hour) => (isRaining(hour) ? 0.5 : 0) }],
  [/pressure/, { unit: 'hPa', at: (_, hour) => (isRaining(hour) ? 1002 : 1016) }],
  [/^is_day$/, { unit: '', at: (_, hour) => Number(hour % 24 >= 6 && hour % 24 < 18) }],
];

export function findVariable(name: string): Variable | undefined {
  return VARIABLES.find(([pattern]) => pattern.test(name))?.[1];
}

export function inFahrenheit(variable: Variable): Variable {
  if (variable.unit !== '°C') return variable;
  return { unit: '°F', at: (place, hour) => variable.at(place, hour) * 1.8 + 32 };
}
