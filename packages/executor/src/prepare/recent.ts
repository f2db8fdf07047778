const MOST_KEPT = 500;
const LONGEST_KEPT = 50_000;

/** DuckDB's answers to recent questions of modest size. */
export class Recent<T> {
  private readonly kept = new Map<string, T>();

  async of(question: string, ask: () => Promise<T>): Promise<T> {
    if (this.kept.has(question)) return this.kept.get(question) as T;
    const answer = await ask();
    if (this.kept.size >= MOST_KEPT) this.kept.clear();
    if (question.length <= LONGEST_KEPT && (typeof answer !== "string" || answer.length <= 4 * LONGEST_KEPT))
      this.kept.set(question, answer);
    return answer;
  }
}
