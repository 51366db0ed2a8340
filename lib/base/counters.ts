// The names of the figures in a run's `counters`.

/** Records that a reader left out for their type. */
export const OTHER_TYPES = 'otherTypes';
/** Payloads that are not in the coding that their headers claim. */
export const MISLABELLED_BODIES = 'mislabelledBodies';
/** Captures that hold only a part of their payload. */
export const PARTIAL_CAPTURES = 'truncated';
/** Digests that could be neither confirmed nor refuted. */
export const UNCHECKED_DIGESTS = 'uncheckedDigests';
/** Errors on single records that did not end the run. */
export const CAUGHT_EXCEPTIONS = 'exceptions';
export const RESOLVED_REVISITS = 'resolvedRevisits';
export const UNRESOLVED_REVISITS = 'unresolvedRevisits';
/** Pages among which `pageRows` looked for repeats. */
export const CANDIDATES = 'candidates';
/** How often a full buffer went to disk. */
export const SPILLS = 'spills';
/** How often sorted runs had to be merged into longer ones. */
export const MERGE_PASSES = 'mergePasses';
/** Items that a stateful operator left out. */
export const LATE = 'late';
export const DUPLICATES = 'duplicates';
/** The pages or rows in which `grep` found nothing. */
export const WITHOUT_MATCH = 'withoutMatch';
/** The pages whose text `grep` could not get. */
export const NOT_SEARCHED = 'notSearched';
/** What goes into `filter --with-requests`, and what comes out. Metadata records count as requests. */
export const WITH_REQUESTS = {
  capturesChosen: 'capturesChosen',
  capturesKept: 'capturesKept',
  requestsRead: 'requestsRead',
  requestsKept: 'requestsKept',
} as const;
/** Pages and rows that `cleanCorpus` has read. */
export const DOCUMENTS = 'documents';
/** Addresses that `maskPii` has replaced. */
export const MASKED = { emails: 'maskedEmails', ipv4: 'maskedIpv4', ipv6: 'maskedIpv6' } as const;
/** Items without text, which `maskPii` and `dropNearDuplicates` have let pass. */
export const NOT_MASKED = 'notMasked';
export const NOT_COMPARED = 'notCompared';
/** Rows that no list could name. */
export const WITHOUT_URL = 'withoutUrl';
