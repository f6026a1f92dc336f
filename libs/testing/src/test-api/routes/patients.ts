import { filler, pageNumber, pageSize, range } from '../pages';
import { type ApiRequest, json, problem, type Reply, type Routes } from '../route';
import { SlidingWindow, tooManyRequests } from '../sliding-window';
import {
  chartPage,
  demographics,
  isPagedType,
  mdsAssessment,
  mdsAssessmentId,
  pageCount,
  stableNumber,
} from './patient-charts';

const REQUESTS_PER_SECOND = 50;
const BUNDLE_KILOBYTES = 100;

/** A health-records API with uneven page counts, for work queues and cursor loops. */
export function patientRoutes(): Routes {
  const window = new SlidingWindow();

  return {
    'GET /api/v1/patient/:type': (request) =>
      window.admit(REQUESTS_PER_SECOND) ? chart(request) : tooManyRequests(REQUESTS_PER_SECOND),
    'GET /api/v1/patient-records': slowBundle,
    'GET /api/v1/mds/assessment/:id': ({ path }) => json(mdsAssessment(path.text('id'))),
    'GET /api/v1/pft/mds/details': ({ query }) => {
      const id = query.text('assessmentId');
      return json({ rowCount: 1, rows: [{ assessment_id: id, payload: mdsAssessment(id) }] });
    },
    'GET /api/v1/pft/batch/:type': batch,
  };
}

function chart({ path, query }: ApiRequest): Reply {
  const type = path.text('type');
  const patientId = query.integer('patientId');
  if (type === 'demographics') return json(demographics(patientId));
  if (!isPagedType(type)) return unknownType(type);

  const page = pageNumber(query);
  if (page > pageCount(patientId, type)) return noSuchPage(page);
  return json(chartPage(patientId, type, page, pageSize(query)));
}

async function slowBundle({ query, url, sleep }: ApiRequest): Promise<Reply> {
  const patientId = query.integer('patientId');
  const page = pageNumber(query);
  const size = pageSize(query);
  const totalPages = stableNumber(patientId, 'records', 2, 5);
  if (page > totalPages) return noSuchPage(page);

  await sleep(stableNumber(patientId, `delay:${page}`, 2, 4));
  const nextUrl = new URL(url);
  nextUrl.searchParams.set('page', String(page + 1));
  const note = filler(BUNDLE_KILOBYTES / size);
  return json({
    resourceType: 'Bundle',
    total: totalPages * size,
    link: [{ relation: 'self', url }, ...(page < totalPages ? [{ relation: 'next', url: nextUrl }] : [])],
    entry: range((page - 1) * size + 1, page * size).map((n) => ({
      fullUrl: `urn:observation:${patientId}-${n}`,
      resource: { resourceType: 'Observation', id: `${patientId}-${n}`, patientId, note },
    })),
    meta: { patientId, page, pageSize: size, totalPages },
  });
}

function batch({ path, query }: ApiRequest): Reply {
  const type = path.text('type');
  const rowsOf = batchRows(type, pageSize(query));
  if (!rowsOf) return unknownType(type);

  const patientIds = query.integers('patientIds');
  const perFacility = query.integer('patientsPerFacility', { fallback: 1000, min: 1 });
  const rows = patientIds.flatMap((id) =>
    rowsOf(id).map((row) => ({ patient_id: id, facility_mapping_id: Math.ceil(id / perFacility), ...row })),
  );
  return json({ dataType: type, patientCount: patientIds.length, rowCount: rows.length, rows });
}

function batchRows(type: string, size: number): ((patientId: number) => object[]) | undefined {
  const onlyPage = { page_number: 1, is_last_page: true };
  if (type === 'demographics') return (id) => [{ ...onlyPage, payload: demographics(id) }];
  if (type === 'mds') {
    return (id) => {
      const assessmentId = mdsAssessmentId(id, 1, 1);
      return [{ ...onlyPage, assessment_id: assessmentId, payload: mdsAssessment(assessmentId) }];
    };
  }
  if (!isPagedType(type)) return undefined;
  return (id) =>
    range(1, pageCount(id, type)).map((page, _, pages) => ({
      page_number: page,
      is_last_page: page === pages.length,
      payload: chartPage(id, type, page, size),
    }));
}

function unknownType(type: string): Reply {
  return problem(404, `No data of type ${type}`);
}

function noSuchPage(page: number): Reply {
  return problem(404, `Page ${page} is past the last one`);
}
