"""From one box in the reader, through the gallery, to events that a scorer scores."""

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.simulate.clinical import simulate_recording
from tests.support.browser import assert_accessible
from tests.support.scorer_screen import Screen, store_recording
from tests.support.server import wait_for


@pytest.fixture
def eeg():
    return simulate_recording(1, 40, spikes=[0.9] * 6, look_alikes=0, focus="T4")


def expect_counts(page, kept, dropped):
    expect(page.get_by_role("heading", name=f"{kept} kept, {dropped} dropped")).to_be_visible()


def test_one_box_becomes_a_reviewed_set_and_then_scored_events(server, open_page, eeg):
    manager, scorer = server.user("manager"), server.user("scorer")
    recording = server.call(store_recording, manager.username, eeg.signals_uv, 256, eeg.labels)
    page = open_page(manager, f"/recordings/{recording}/read/")
    page.on("dialog", lambda dialog: dialog.accept())
    reader, example_s = Screen(page).drawn(), eeg.spikes[0].peak_s
    reader.button("Find similar…").click()
    reader.go_to(round(example_s))
    reader.draw("F8-T4", example_s - 0.1, example_s + 0.3)
    assert_accessible(page)
    reader.button("Search the recording").click()

    expect_counts(page, 6, 0)
    cards = page.locator(".candidates > li")
    expect(cards.first).to_contain_text("Example")
    expect(cards.locator("canvas")).to_have_count(6)
    page.keyboard.press("ArrowRight")
    page.keyboard.press("x")
    page.keyboard.press("Shift+X")
    expect_counts(page, 0, 6)
    page.keyboard.press("Control+z")
    expect_counts(page, 5, 1)
    expect(page.locator(".groups")).to_contain_text("Average of 5")
    assert_accessible(page)

    first_set = f"detection-sets/{page.url.split('set=')[1]}/"
    rows = manager.api.list(first_set + "detections/?include_dropped=true")
    assert [row["rank"] for row in rows if row["dropped"]] == [2]
    cards.nth(2).get_by_role("button", name="Select").click()
    page.keyboard.press("Enter")
    expect(reader.selected).to_have_attribute("data-box", "candidate")
    box = reader.drawn().selected.bounding_box()
    assert box["x"] < reader.x_of(rows[2]["peak_s"]) < box["x"] + box["width"]
    page.get_by_role("link", name="Candidate spikes").click()
    expect(cards.nth(2)).to_have_attribute("aria-current", "true")

    page.keyboard.press("s")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The search from 5 examples")).to_be_visible()
    expect_counts(page, 5, 1)
    page.get_by_label("Its name").fill("Like the first spike")
    reader.button("Add to the events").click()
    expect(page.get_by_text("New candidates: 5.")).to_contain_text("Left out as dropped: 1.")

    path = page.get_by_role("link", name="Open the study").get_attribute("href").lstrip("/")
    manager.api.post(path + "members/", {"username": scorer.username, "role": "scorer"})
    for phase in ("draft", "marking"):
        manager.api.advance(path.split("/")[1], from_phase=phase)
    scoring = Screen(open_page(scorer, f"/{path}read/")).start()
    for number in range(1, 6):
        expect(scoring.page.get_by_text(f"Event {number} of 5")).to_be_visible()
        scoring.press("5")
    scoring.saved()

    starts_s = {one["id"]: one["start_s"] for one in manager.api.list(path + "segments/")}
    events = scorer.api.list(path + "events/")
    middles_s = [
        starts_s[one["segment"]] + one["onset_s"] + one["duration_s"] / 2 for one in events
    ]
    planted_s = [one.peak_s for one in eeg.spikes if abs(one.peak_s - rows[1]["peak_s"]) > 0.1]
    np.testing.assert_allclose(sorted(middles_s), planted_s, atol=0.02)
    assert [one["score"] for one in events] == [5] * 5


def test_a_review_made_while_the_server_is_away_is_saved_when_it_returns(server, open_page, eeg):
    manager = server.user("manager")
    recording = server.call(store_recording, manager.username, eeg.signals_uv, 256, eeg.labels)
    body = {"peaks_s": [eeg.spikes[0].peak_s]}
    job = manager.api.wait(manager.api.post(f"recordings/{recording}/similar/", body)["job"])
    path = f"detection-sets/{job['id']}/"
    page = open_page(manager, f"/{path}")
    expect(page.locator(".candidates canvas")).to_have_count(6)
    page.context.set_offline(True)
    for key in ("x", "ArrowRight", "r", "Control+z", "ArrowRight", "r"):
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("Not saved yet")
    page.context.set_offline(False)
    wait_for(lambda: page.get_by_text("✓ Saved").is_visible(), "the review to be saved")
    assert [row["rank"] for row in manager.api.list(path + "detections/")] == [2, 3]
