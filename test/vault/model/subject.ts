export { judgeProbe, judgeRefresh } from "../../../src/qentrah/token-answers.ts";
export { Keeper } from "../../../src/vault/keeper.ts";
