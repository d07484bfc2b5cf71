/** Wrangler imports these as text. `npm run build:web` makes them. */
declare module "*.txt" {
  const text: string;
  export default text;
}
