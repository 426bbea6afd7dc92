import {expect, test} from "vitest";
import {floorTime, formatTime, inWellObservedBins, locateTimes, periodEdges, toDuration, toTime} from "backsolve";

test("text with no zone is UTC, and an offset is honoured", () => {
  expect(toTime("2014-07-01 12:00")).toBe(Date.UTC(2014, 6, 1, 12));
  expect(formatTime("2014-07-01T12:00:00-06:30")).toBe("2014-07-01T18:30:00Z");
  for (const text of ["2014-02-30", ""]) expect(() => toTime(text)).toThrow(/is not a time/);
  expect(() => toTime("07/01/2014")).toThrow(/day or its month first/);
});

test("durations need a unit that cannot be mistaken", () => {
  expect(["48h", "14D", "1.5 min"].map(toDuration)).toEqual([48 * 36e5, 14 * 864e5, 9e4]);
  for (const text of ["48", "3m", "0h"]) expect(() => toDuration(text)).toThrow(/not a positive duration/);
});

test("periods follow the UTC calendar", () => {
  const floors = ["6h", "D", "W", "MS", "QS", "YS"].map((period) =>
    formatTime(floorTime("2020-05-14T17:20:00Z", period)).slice(0, 13)
  );
  expect(floors).toEqual([
    "2020-05-14T12",
    "2020-05-14T00",
    "2020-05-11T00",
    "2020-05-01T00",
    "2020-04-01T00",
    "2020-01-01T00"
  ]);
  expect([...periodEdges("2019-12-31", "2020-02-01", "month")]).toEqual(
    [-1, 0, 1, 2].map((month) => Date.UTC(2020, month))
  );
});

test("a time on an edge starts the next bin, unless the bins are closed on the right", () => {
  const edges = ["2020-01-01", "2020-02-01", "2020-03-01"];
  expect([...locateTimes(edges, {edges})]).toEqual([0, 1, -1]);
  expect([...locateTimes(edges, {edges, closed: "right"})]).toEqual([-1, 0, 1]);
  expect(inWellObservedBins([...edges, "2020-02-29"], {edges, minCount: 2})).toEqual([false, true, false, true]);
});
