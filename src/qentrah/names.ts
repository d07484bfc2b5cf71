import leven from "leven";

/** What other APIs call our list parameters. */
const SYNONYMS: Record<string, RegExp> = {
  search: /^(q|s|query|term|text|keywords?|filter)$/,
  limit: /^(perpage|pagesize|size|count|top|take|max|first|maxresults)$/,
  offset: /^(page|skip|pagenumber)$/,
  sort: /^(order|orderby|sortby|ordering)$/,
  fields: /^(select|columns|only)$/,
  from: /^(start|after|startdate|timemin)$/,
  to: /^(end|until|before|enddate|timemax)$/,
  timeZone: /^(tz|zone)$/,
  updatedSince: /^(since|updatedafter|modifiedsince)$/,
};

function plain(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "");
}

/** `minPrice`, `price_from` and `price[gte]` are other APIs' names for `priceMin`. */
function asBound(name: string): string {
  return name
    .replace(/^(min|max)(.+)/, "$2$1")
    .replace(/(?:gte?|from)$/, "min")
    .replace(/(?:lte?|to)$/, "max");
}

function nearest(given: string, known: readonly string[]): string | undefined {
  const typed = plain(given);
  const bound = known.find((name) => /M(in|ax)$/.test(name) && [asBound(typed), `${typed}min`].includes(plain(name)));
  if (bound) return bound;
  const distance = (name: string): number => (SYNONYMS[name]?.test(typed) ? 0.5 : leven(typed, plain(name)));
  return known.toSorted((a, b) => distance(a) - distance(b))[0];
}

/**
 * The rest of a sentence about a name that we do not know. Messages are logged, so the caller's spelling is quoted only
 * if it is shorter than any key or token and could be a programmer's word.
 */
export function unknownName(noun: string, given: string, known: readonly string[]): string {
  const isQuotable = /^[\w$.[\]-]{1,24}$/.test(given);
  const meant = isQuotable && nearest(given, known);
  const named = `an unknown ${noun}${isQuotable ? `, ${given}` : ""}`;
  if (known.length === 0) return named;
  return `${named}.${meant ? ` The nearest right one is ${meant}.` : ""} Known here: ${known.join(", ")}`;
}
