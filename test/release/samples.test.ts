import { describe, expect, onTestFinished, test } from "vitest";
import { srteJson } from "../cli.fixture.js";
import { clientOf, replica, retrying } from "../cluster.fixture.js";
import { RELEASES } from "./releases.fixture.js";
import { writeToSample } from "./sample-writes.fixture.js";
import { expectAnswers, unpackDirectory, unpackExport, unpackNats } from "./samples.fixture.js";
import { askEverything } from "./scripts/answers.mjs";
import { WITH_RESERVATIONS } from "./scripts/sample-content.mjs";

async function open({ serveArgs }) {
  const server = await replica(...serveArgs);
  onTestFinished(() => server.kill());
  return { ...server, client: clientOf(server.address) };
}

async function expectUsable(sample, server, { keepsDeleted }) {
  await expectAnswers(server.client, sample.answers);
  await writeToSample(server.client, { keepsDeleted });
  const written = await askEverything(server.client, ["again"]);
  expect(written.filter(({ response }) => response.error && response.error !== "NOT_FOUND")).toEqual([]);
  await server.kill("SIGTERM");
  await expectAnswers((await open(sample)).client, written);
}

describe.each(RELEASES)("what %s wrote gives the same answers, and takes writes that outlast a restart", (release) => {
  test("a data directory", async () => {
    const sample = unpackDirectory(release);
    await expectUsable(sample, await open(sample), { keepsDeleted: true });
  });

  test("a NATS store", async () => {
    const sample = await unpackNats(release);
    await expectUsable(sample, await open(sample), { keepsDeleted: true });
  });

  test("an export", async () => {
    const sample = unpackExport(release);
    const server = await open(sample);
    await srteJson("network", "import", sample.file, "--server", server.address);
    await expectUsable(sample, server, { keepsDeleted: false });
  });
});

test("the comparison notices a value where none was set, and a row that is lost", async () => {
  const sample = unpackDirectory(RELEASES[0]);
  const { client } = await open(sample);
  const answersTo = (method) => sample.answers.filter((answer) => answer.method === method);
  const [reacting] = answersTo("getPlan").filter(({ request }) => request.network === "reacting");
  reacting.response.plan.routes[0].segments[0].node = null;
  await expect(expectAnswers(client, [reacting])).rejects.toThrow(/plans.getPlan .*reacting/);
  await retrying(() => client.admission.release({ network: WITH_RESERVATIONS, id: "first" }));
  await expect(expectAnswers(client, answersTo("listReservations"))).rejects.toThrow(/listReservations .*Zürich/);
});
