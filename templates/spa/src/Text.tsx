import type { ReactNode } from "react";

/** A record's text, which may be Arabic. No-break spaces keep `1 250 000 ريال` from showing as `000 250 1`. */
export function Text({ children }: { children?: string | null }): ReactNode {
  return <bdi>{children?.replace(/(?<=\p{Nd}) (?=\p{Nd})/gu, "\u00a0")}</bdi>;
}
