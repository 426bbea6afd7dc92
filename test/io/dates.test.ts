import {expect, test} from "vitest";
import {readConcentrations, readEvents, readTable} from "backsolve";

const times = async (fields, options?) =>
  (await readTable({text: `time;x\n${fields.map((field) => `${field};1`).join("\n")}`}, options)).array("time");

test.each([
  ["2014-07-03 00:30", "2014-07-14 15:05"],
  ["2014/7/3 0:30", "2014/7/14 15:05"],
  ["03/07/2014 00:30", "14/07/2014 15:05"],
  ["7/3/2014 12:30 AM", "7/14/2014 3:05:00 PM"],
  ["03.07.2014 00:30", "14.07.2014 15:05"],
  ["3 Jul 2014 00:30", "14-JUL-2014 17:05+02:00"],
  ["July 3, 2014, 0:30", "Jul 14 2014 15:05 UTC"]
])("%s and %s are the same two times, in text and in JSON", async (...fields) => {
  const expected = [new Date(Date.UTC(2014, 6, 3, 0, 30)), new Date(Date.UTC(2014, 6, 14, 15, 5))];
  expect(await times(fields)).toEqual(expected);
  const json = await readTable({text: JSON.stringify(fields.map((time) => ({time, x: 1})))});
  expect(json.array("time")).toEqual(expected);
});

test("dates that do not show their order stay text until it is given", async () => {
  expect(await times(["03/04/2024"])).toEqual(["03/04/2024"]);
  expect(await times(["03/04/2024"], {dateOrder: "day-first"})).toEqual([new Date("2024-04-03")]);
  expect(await times(["03/04/2024"], {dateOrder: "month-first"})).toEqual([new Date("2024-03-04")]);
  await expect(times(["03/04/2024"], {types: {time: "date"}})).rejects.toThrow(/line 2.*day or its month.*dateOrder/);
  await expect(times(["03/04/2024"], {dateOrder: "dmy"})).rejects.toThrow(/day-first/);
});

test("a date in the other order, or one that does not exist, is refused with its line", async () => {
  await expect(times(["13/04/2024", "14/04/2024", "04/15/2024"])).rejects.toThrow(/line 4.*is not day-first/);
  await expect(times(["28 Feb 2023", "29 Feb 2023"])).rejects.toThrow(/line 3.*not a date/);
});

test("a xenon event's time may be spelled as any other date", async () => {
  const events = await readEvents({text: "s1,event_time\n5,14.07.2014 15:05\n"});
  expect(events.get("event_time", 0)).toBe(BigInt(Date.UTC(2014, 6, 14, 15, 5)) * 1_000_000n);
});

test("concentrations take their order from the whole column, and refuse times that could mean two things", async () => {
  const read = (...fields) =>
    readConcentrations({text: `time,value\n${fields.map((time) => `${time},400`).join("\n")}`});
  const late = await read(...Array(1500).fill("7/3/2014 0:00"), "7/14/2014 0:00");
  expect(late.get("time", 0)).toEqual(new Date("2014-07-03"));
  await expect(read("7/3/2014 0:00")).rejects.toThrow(/day or its month first/);
  await expect(read(41834)).rejects.toThrow(/days or seconds/);
});
