import { expect, test } from "vitest";
import { chooseRoles } from "./roles.js";

test.each([
  ["serve", [], false, []],
  ["serve --pcep-listen", [], true, ["pcep", "policy"]],
  ["serve pcep", ["pcep"], true, ["pcep", "policy"]],
  ["serve policy", ["policy"], false, ["policy"]],
])("%s starts these of pcep and policy", (_, named, servesRouters, expected) => {
  const { roles } = chooseRoles(named, [], servesRouters);
  expect(roles.filter((role) => role === "pcep" || role === "policy")).toEqual(expected);
});

test("pcep cannot run without policy", () => {
  expect(() => chooseRoles(["pcep"], ["policy"], true)).toThrow("the pcep service needs the policy service");
});
