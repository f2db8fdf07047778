import { at } from "@braid/parser";
import {
  type ColumnSet,
  columnsIn,
  equalColumns,
  isMovable,
  isVolatile,
  outputsOf,
  partition,
  readsOnly,
  unionOf,
} from "../plan/analysis.js";
import { predicate } from "../plan/expr.js";
import type { Column, Expr, Join, Plan } from "../plan/nodes.js";
import { filter, join } from "../plan/plan.js";
import { mapSubqueryPlans } from "../plan/traverse.js";

/** The right side of a left join, which can join any tree that has the columns of its conditions. */
export interface Attachment {
  readonly plan: Plan;
  readonly conditions: readonly Expr[];
}

/** Joins that can run in any order: their inputs, and the conditions not yet placed. */
export class JoinCluster {
  trees: Plan[] = [];
  attachments: Attachment[] = [];
  private conditions: Expr[] = [];
  private classes: Column[][] = [];
  private readonly columns: ColumnSet;

  constructor(root: Plan, rewriteInput: (input: Plan) => Plan) {
    this.columns = outputsOf(root);
    this.flatten(root, rewriteInput);
    const required = unionOf(...this.trees.map(outputsOf));
    const [equalities, others] = partition(
      this.conditions,
      (each) => equalColumns(each) !== undefined && readsOnly(each, required),
    );
    this.conditions = others;
    for (const equality of equalities) this.addToClass(equalColumns(equality) ?? []);
    this.trees = this.trees.map((tree) => filter(tree, this.equalitiesWithin(tree)));
  }

  static startsAt(plan: Plan): boolean {
    if (plan.kind === "filter") return !plan.conditions.some(isVolatile) && JoinCluster.startsAt(plan.input);
    return plan.kind === "join" && (plan.type === "inner" || plan.type === "left") && plan.conditions.every(isMovable);
  }

  /** The inner join of two trees on all the conditions between them that pass `accept`. */
  joined(left: Plan, right: Plan, accept: (condition: Expr) => boolean = () => true): Join {
    const [a, b] = [outputsOf(left), outputsOf(right)];
    const both = unionOf(a, b);
    const equalities = this.classes.flatMap((members) => {
      const pair = [members.find((member) => a.has(member)), members.find((member) => b.has(member))];
      return pair[0] && pair[1] ? [predicate("=", pair[0], pair[1])] : [];
    });
    const spans = (each: Expr): boolean =>
      isMovable(each) && readsOnly(each, both) && !readsOnly(each, a) && !readsOnly(each, b);
    return join("inner", left, right, [
      ...equalities,
      ...this.conditions.filter((each) => spans(each) && accept(each)),
    ]);
  }

  attached(tree: Plan, attachment: Attachment): Join | undefined {
    const available = unionOf(outputsOf(tree), outputsOf(attachment.plan));
    const isReady = (each: Expr): boolean =>
      [...columnsIn(each)].every((column) => available.has(column) || !this.columns.has(column));
    return attachment.conditions.every(isReady)
      ? join("left", tree, attachment.plan, attachment.conditions)
      : undefined;
  }

  /** Takes a join from `joined` or `attached` in place of its two sides. */
  commit(made: Join): void {
    this.trees = this.trees.filter((tree) => tree !== made.right).map((tree) => (tree === made.left ? made : tree));
    this.attachments = this.attachments.filter(({ plan }) => plan !== made.right);
    if (made.type === "inner") this.conditions = this.conditions.filter((each) => !made.conditions.includes(each));
  }

  /** Gives each tree the remaining conditions that it has all the columns for and that pass `accept`. */
  applyConditions(accept: (tree: Plan, condition: Expr) => boolean = () => true): void {
    this.trees = this.trees.map((tree) => {
      const [own, others] = partition(
        this.conditions,
        (each) => readsOnly(each, outputsOf(tree)) && accept(tree, each),
      );
      this.conditions = others;
      return filter(tree, own);
    });
  }

  get isDone(): boolean {
    return this.trees.length === 1 && this.attachments.length === 0;
  }

  /** The one tree that is left, under any conditions that read an outer query. */
  result(): Plan {
    return filter(at(this.trees, 0), this.conditions);
  }

  private flatten(plan: Plan, rewriteInput: (input: Plan) => Plan): void {
    if (plan.kind === "filter" && !plan.conditions.some(isVolatile)) {
      this.flatten(plan.input, rewriteInput);
      this.conditions.push(...mapSubqueryPlans(plan, (inner) => rewriteInput(inner)).conditions);
    } else if (plan.kind === "join" && JoinCluster.startsAt(plan)) {
      this.flatten(plan.left, rewriteInput);
      if (plan.type === "left") {
        this.attachments.push({ plan: rewriteInput(plan.right), conditions: plan.conditions });
      } else {
        this.flatten(plan.right, rewriteInput);
        this.conditions.push(...plan.conditions);
      }
    } else {
      this.trees.push(rewriteInput(plan));
    }
  }

  private addToClass(pair: readonly Column[]): void {
    const [touched, others] = partition(this.classes, (members) => pair.some((column) => members.includes(column)));
    this.classes = [...others, [...unionOf(...touched, pair)]];
  }

  private equalitiesWithin(tree: Plan): Expr[] {
    return this.classes.flatMap((members) => {
      const [first, ...rest] = members.filter((member) => outputsOf(tree).has(member));
      return first ? rest.map((member) => predicate("=", first, member)) : [];
    });
  }
}
