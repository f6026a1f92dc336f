import { createHash } from 'node:crypto';
import { range } from '../pages';

/** The fewest and the most pages that a patient has of each type. */
const PAGE_COUNTS = {
  assessments: [2, 4],
  conditions: [1, 3],
  medications: [2, 3],
  vital_signs: [1, 1],
} as const;

export type PagedType = keyof typeof PAGE_COUNTS;

export function isPagedType(type: string): type is PagedType {
  return Object.hasOwn(PAGE_COUNTS, type);
}

/** A number from `min` to `max` that depends only on the patient and the subject. */
export function stableNumber(patientId: number, subject: string, min: number, max: number): number {
  const digest = createHash('md5').update(`${patientId}:${subject}`).digest('hex');
  return min + Number(BigInt(`0x${digest}`) % BigInt(max - min + 1));
}

export function pageCount(patientId: number, type: PagedType): number {
  const [fewest, most] = PAGE_COUNTS[type];
  return stableNumber(patientId, type, fewest, most);
}

export function chartPage(patientId: number, type: PagedType, page: number, pageSize: number): object {
  const total = pageCount(patientId, type);
  const record = {
    id: `${type}-${patientId}-${page}`,
    patientId,
    dataType: type,
    value: `${type} record ${page}`,
    ...(type === 'assessments' && mdsReferences(patientId, page)),
  };
  return { data: [record], paging: { hasMore: page < total, page, pageSize, total } };
}

function mdsReferences(patientId: number, page: number): object {
  const mdsCount = stableNumber(patientId, `mds:${page}`, 5, 10);
  return { mdsAssessmentIds: range(1, mdsCount).map((n) => mdsAssessmentId(patientId, page, n)), mdsCount };
}

export function mdsAssessmentId(patientId: number, page: number, position: number): string {
  return `mds-${patientId}-${page}-${position}`;
}

export function mdsAssessment(assessmentId: string): object {
  return {
    assessmentId,
    status: 'completed',
    sections: ['A', 'B', 'C'].map((code, index) => ({ code, score: index + 1 })),
  };
}

export function demographics(patientId: number): object {
  return {
    patientId,
    firstName: `first${patientId}`,
    lastName: `last${patientId}`,
    dob: `${1940 + (patientId % 50)}-01-15`,
    gender: patientId % 2 === 0 ? 'female' : 'male',
    status: 'active',
  };
}
