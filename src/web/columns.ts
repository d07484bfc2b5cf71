import type { RecordOf, ResourceName } from "../client/index.ts";

export interface Column<Name extends ResourceName> {
  field: keyof RecordOf<Name>;
  label: string;
  /** A tag is one of Qentrah's own words, shown in colour. A count says what it counts where there is no header. */
  kind?: "tag" | "count";
}

export interface Table<Name extends ResourceName> {
  resource: Name;
  title: string;
  /** The first names the row. */
  columns: Column<Name>[];
}

export const CLIENTS: Table<"clients"> = {
  resource: "clients",
  title: "Clients",
  columns: [
    { field: "name", label: "Name" },
    { field: "type", label: "Type" },
    { field: "contact", label: "Contact" },
    { field: "propertyInterest", label: "Interest" },
    { field: "budget", label: "Budget" },
    { field: "pipelineStage", label: "Stage", kind: "tag" },
  ],
};

export const PROPERTIES: Table<"properties"> = {
  resource: "properties",
  title: "Properties",
  columns: [
    { field: "title", label: "Title" },
    { field: "reference", label: "Reference" },
    { field: "city", label: "City" },
    { field: "bedrooms", label: "Bedrooms", kind: "count" },
    { field: "price", label: "Price" },
    { field: "status", label: "Status", kind: "tag" },
  ],
};
