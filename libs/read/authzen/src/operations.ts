import type { CheckService } from './check-service.js';
import { evaluate, evaluateAll } from './evaluation.js';
import type { Members } from './request.js';
import { searchActions, searchResources, searchSubjects } from './search.js';

/** Each endpoint by its key in the discovery document, with its path under `/tenants/<tenant>`. */
export const OPERATIONS = {
  access_evaluation_endpoint: { path: '/access/v1/evaluation', answer: evaluate },
  access_evaluations_endpoint: { path: '/access/v1/evaluations', answer: evaluateAll },
  search_subject_endpoint: { path: '/access/v1/search/subject', answer: searchSubjects },
  search_resource_endpoint: { path: '/access/v1/search/resource', answer: searchResources },
  search_action_endpoint: { path: '/access/v1/search/action', answer: searchActions },
} satisfies Record<string, { path: string; answer: (request: Members, service: CheckService) => Promise<object> }>;

export const DISCOVERY = '/.well-known/authzen-configuration';

export function discoveryDocument(baseUrl: string): Record<string, string> {
  const endpoints = Object.entries(OPERATIONS).map(([key, { path }]) => [key, baseUrl + path] as const);
  return { policy_decision_point: baseUrl, ...Object.fromEntries(endpoints) };
}
