import { range } from '../pages';
import { ParameterError, type RequestParameters } from '../request-parameters';
import { json, type Routes } from '../route';
import { findVariable, inFahrenheit, type Variable } from './weather';

/** Every forecast starts on this day, and the current time is its noon. */
const FIRST_MIDNIGHT = Date.UTC(2025, 5, 1);
const CURRENT_HOUR = 12;
const CURRENT_WEATHER = ['temperature', 'windspeed', 'winddirection', 'is_day', 'weathercode'];

/** Open-Meteo's forecast in its current, hourly and daily forms. */
export function openMeteoRoutes(): Routes {
  return {
    'GET /open-meteo/v1/forecast': ({ query }) => {
      try {
        return json(forecast(query));
      } catch (error) {
        if (error instanceof ParameterError) return json({ error: true, reason: error.message }, 400);
        throw error;
      }
    },
  };
}

function forecast(query: RequestParameters): object {
  const place = {
    latitude: query.number('latitude', { min: -90, max: 90 }),
    longitude: query.number('longitude', { min: -180, max: 180 }),
  };
  const days = range(0, query.integer('forecast_days', { fallback: 7, max: 16 }) - 1);
  const hours = days.flatMap(hoursOf);
  const now = { time: timestamp(CURRENT_HOUR), interval: 900 };

  const current: Reading = (variable) => tenths(variable.at(place, CURRENT_HOUR));
  const hourly: Reading = (variable) => hours.map((hour) => tenths(variable.at(place, hour)));
  const daily: Reading = (variable, name) =>
    days.map((day) => hoursOf(day).map((hour) => variable.at(place, hour))).map(dailyFigure(name));

  const dates = days.map((day) => timestamp(day * 24).slice(0, 10));
  const wantsCurrentWeather = /^(true|1)$/i.test(query.optional('current_weather') ?? '');
  const block = blockBuilder(query.optional('temperature_unit') === 'fahrenheit');
  return {
    ...place,
    generationtime_ms: 0.1,
    utc_offset_seconds: 0,
    timezone: 'GMT',
    timezone_abbreviation: 'GMT',
    elevation: 10,
    ...block('current_weather', wantsCurrentWeather ? CURRENT_WEATHER : [], now, current),
    ...block('current', query.list('current'), now, current),
    ...block('hourly', query.list('hourly'), { time: hours.map(timestamp) }, hourly),
    ...block('daily', query.list('daily'), { time: dates }, daily),
  };
}

type Reading = (variable: Variable, name: string) => number | number[];
type BlockBuilder = (key: string, names: string[], times: object, read: Reading) => object;

/** A block is `KEY` with its `KEY_units`, and is left out when no variable was asked for. */
function blockBuilder(fahrenheit: boolean): BlockBuilder {
  return (key, names, times, read) => {
    if (names.length === 0) return {};
    const units: Record<string, string> = { time: 'iso8601' };
    if ('interval' in times) units.interval = 'seconds';
    const values: Record<string, unknown> = { ...times };

    for (const name of names) {
      const metric = findVariable(name);
      if (!metric) throw new ParameterError(`Unknown weather variable ${name}`);
      const variable = fahrenheit ? inFahrenheit(metric) : metric;
      units[name] = variable.unit;
      values[name] = read(variable, name);
    }
    return { [`${key}_units`]: units, [key]: values };
  };
}

/** The suffix of a daily variable's name says how its hours are combined. */
function dailyFigure(name: string): (values: number[]) => number {
  return (values) => {
    const sum = values.reduce((total, value) => total + value, 0);
    if (name.endsWith('_sum')) return tenths(sum);
    if (name.endsWith('_mean')) return tenths(sum / values.length);
    return tenths(name.endsWith('_min') ? Math.min(...values) : Math.max(...values));
  };
}

function hoursOf(day: number): number[] {
  return range(day * 24, day * 24 + 23);
}

function timestamp(hour: number): string {
  return new Date(FIRST_MIDNIGHT + hour * 3_600_000).toISOString().slice(0, 16);
}

function tenths(value: number): number {
  return Math.round(value * 10) / 10;
}
