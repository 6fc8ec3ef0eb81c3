import { MonpKind, MonpText, MonpType, MonpVerdict } from "../../../assembly/monp-abi";
import { Bench, Draft, says, times, wordsOf } from "./bench";

const idle = (isStandard: bool = true): Bench => new Bench(MonpKind.Alert, isStandard);
const alertOf = (user: string): Draft => new Draft(MonpType.Alert).from(user);

describe("alert", () => {
  it("user raises it; TFE2", () => {
    const alert = idle();
    says(alert.call(), "alerting, ALERT");
    alert.setText(MonpText.Location, "here");
    says(alert.wait(10000), "ALERT+location, ALERT+location");
  });

  it("ALERT ACK stops nothing", () => {
    const alert = idle();
    alert.call();
    says(alert.get(MonpType.AlertAck), "");
    says(alert.hear(new Draft(MonpType.AlertAck).from("me")), "ack of bob");
    expect<i64>(alert.due).toBe(5000);
  });

  it("user cancels", () => {
    const alert = idle();
    alert.call();
    says(alert.leave(), "idle, ALERT-CANCEL");
    says(wordsOf(alert.sent.originator), "me");
    expect<i64>(alert.due).toBe(-1);
  });

  it("ALERT from a user not listed", () => {
    const alert = idle();
    says(alert.hear(alertOf("bob")), "alarm, ALERT-ACK");
    says(wordsOf(alert.sent.originator), "bob");
    says(wordsOf(alert.sent.sender), "me");
  });

  it("ALERT from a listed user; TFE1", () => {
    const alert = idle();
    alert.hear(alertOf("bob"));
    alert.wait(1000);
    alert.hear(alertOf("eve"));
    alert.wait(1000);
    says(alert.hear(alertOf("bob")), "update");
    says(alert.wait(29000), "eve expired");
    says(alert.wait(1000), "bob expired");
    expect<i64>(alert.due).toBe(-1);
  });

  it("ALERT CANCEL goes by its originator", () => {
    const alert = idle();
    alert.hear(alertOf("eve"));
    says(alert.get(MonpType.AlertCancel), "");
    says(alert.hear(new Draft(MonpType.AlertCancel).from("eve")), "eve released, ALERT-CANCEL-ACK");
    expect<i64>(alert.due).toBe(-1);
  });

  it("ALERT in my own name", () => {
    const alert = idle();
    says(alert.hear(alertOf("me")), "");
  });
});

describe("alert: a flood", () => {
  it("spares an earlier alert, and shows a later one", () => {
    const alert = idle();
    alert.hear(alertOf("bob"));
    for (let user = 0; user < 100; user++) alert.hear(alertOf(`x${user}`));
    says(alert.hear(alertOf("bob")), "update");
    says(alert.hear(alertOf("eve")), "x99 displaced, alarm, ALERT-ACK");
  });

  it("spares a later alert of a known user", () => {
    const alert = idle();
    for (let user = 0; user < 100; user++) alert.hear(alertOf(`x${user}`));
    alert.hear(alertOf("bob"), MonpVerdict.KnownUser);
    for (let user = 0; user < 100; user++) alert.hear(alertOf(`y${user}`));
    says(alert.hear(alertOf("bob")), "update");
  });

  it("is acknowledged one at a time", () => {
    const alert = idle(false);
    for (let user = 0; user < 100; user++) alert.hear(alertOf(`x${user}`));
    says(alert.wait(400), "ALERT-ACK, ALERT-ACK");
  });
});

describe("alert: extensions", () => {
  it("the alert and its end are repeated", () => {
    const alert = idle(false);
    alert.call();
    says(alert.wait(1000), times(8, "ALERT"));
    alert.leave();
    says(alert.wait(60000), times(8, "ALERT-CANCEL"));
  });

  it("a new alert stops the repeats of the end", () => {
    const alert = idle(false);
    alert.call();
    alert.leave();
    alert.call();
    says(alert.wait(1000), times(8, "ALERT"));
  });

  it("another radio's CANCEL of my alert is contradicted", () => {
    const alert = idle(false);
    alert.call();
    alert.wait(1000);
    alert.hear(new Draft(MonpType.AlertCancel).from("me"));
    says(alert.wait(80), "ALERT");
  });

  it("quick repeats are acknowledged once", () => {
    const alert = idle(false);
    says(alert.hear(alertOf("bob")), "alarm");
    says(alert.wait(175), "ALERT-ACK");
    alert.hear(alertOf("bob"));
    says(alert.wait(1000), "");
  });

  it("the first four periodic ones are acknowledged", () => {
    const alert = idle(false);
    for (let sent = 0; sent < 4; sent++)
      expect<bool>((alert.hear(alertOf("bob")) + alert.wait(5000)).endsWith("ALERT-ACK")).toBe(true);
    alert.hear(alertOf("bob"));
    says(alert.wait(5000), "");
  });
});
