import type { Command } from "commander";
import { number, repeatable } from "./parsers.js";
import { addConstraintOptions } from "./path-options.js";

/** The rules for every demand's list. It starts groups of options in the help, so add the ungrouped ones first. */
export function addRouteRuleOptions(command: Command): Command {
  return addConstraintOptions(command)
    .optionsGroup("Segment lists:")
    .option("--waypoint <node>", "allow only these waypoints (repeatable)", repeatable)
    .option("--max-stretch <factor>", "the most delay, as a multiple of the IGP path's", number)
    .option("--ignore-sids", "also use nodes and links that have no SID");
}
