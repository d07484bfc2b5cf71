/** The made-up organizations of every sandbox. `main` is preselected on the consent page. */
export const ORGANIZATIONS = {
  main: { id: "org_palm", name: "Palm Court Realty", clients: 36 },
  large: { id: "org_waha", name: "شركة الواحة العقارية", clients: 620 },
};

/** The made-up people of every sandbox. The first two are owners, and `owner` is preselected on the consent page. */
export const USERS = {
  owner: { id: "user_layla", name: "Layla Haddad", organizations: [ORGANIZATIONS.main.id, ORGANIZATIONS.large.id] },
  colleague: { id: "user_omar", name: "Omar Nasser", organizations: [ORGANIZATIONS.main.id] },
  admin: { id: "user_salma", name: "Salma Idris", organizations: [ORGANIZATIONS.main.id], role: "admin" as const },
  member: { id: "user_tariq", name: "Tariq Mansour", organizations: [ORGANIZATIONS.main.id], role: "member" as const },
};
