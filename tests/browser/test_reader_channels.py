"""The reader on channels that the usual montages do not fit, and on other keyboards."""

import uuid

import numpy as np
from playwright.sync_api import expect

from analysis.electrodes import TEN_TWENTY, modern_name
from tests.support.browser import assert_accessible
from tests.support.scorer_screen import Screen, advance, draft_study, noise_uv, store_recording


def study_of(server, labels, scorers=1):
    """A study of one page that is open for marking: its path, manager and scorers."""
    manager, panel = server.user("manager"), [server.user("scorer") for _ in range(scorers)]
    signals_uv = np.random.default_rng(0).normal(0, 5, (len(labels), 1280))
    recording = server.call(store_recording, manager.username, signals_uv, 128, labels)
    return draft_study(manager, panel, [(recording, 0, 10)]), manager, panel


def test_a_page_of_many_contacts_is_seen_only_when_scrolled_through(server, open_page):
    labels = [
        f"EEG {shaft}{n}-Ref" for shaft in ("LA", "LH", "RA", "RH", "T") for n in range(1, 13)
    ]
    path, manager, [scorer] = study_of(server, labels)
    advance(manager, path)
    page = open_page(scorer, f"/{path}read/", viewport={"width": 1366, "height": 768})
    screen = Screen(page).start()
    expect(screen.menu("Montage")).to_have_value("contacts")
    expect(page.locator(".count")).to_have_text("0 marks · 0% seen · 100% in part")
    assert_accessible(page)

    screen.draw("LA2-LA3", 2, 2.5)
    screen.saved()
    assert [mark["channel"] for mark in scorer.api.list(path + "marks/")] == ["LA2-LA3"]
    page.get_by_role("button", name="rows below").click()
    expect(page.get_by_role("button", name="rows above")).to_be_visible()
    expect(page.locator(".count")).to_have_text("1 mark · 100% seen")

    screen.menu("Montage").select_option(label="Edit montages…")
    expect(screen.menu("Row 1: reference")).to_have_value("LA2")
    page.get_by_label("Start from").select_option(label="An empty montage")
    screen.button("Add a row").click()
    screen.button("Add a row").click()
    screen.menu("Row 2: reference").select_option("T7")
    screen.button("Save and show").click()
    expect(page.locator(".labels button")).to_have_text(["LA1-LA2", "LA2-T7"])
    screen.button("57 EEG channels not shown").click()
    expect(screen.menu("Montage")).to_have_value("contacts")


def test_depth_eeg_has_a_sensitivity_of_its_own(server, open_page):
    labels = [*(f"{shaft}{n}" for shaft in ("LA", "LH") for n in range(1, 9)), "Fz", "Cz"]
    path, manager, [scorer] = study_of(server, labels)
    advance(manager, path)
    page = open_page(scorer, f"/{path}read/")
    screen = Screen(page).start()
    expect(screen.menu("Sensitivity")).to_have_value("50")
    expect(page.locator(".scale-bar")).to_have_text("500 µV, 1 s")
    expect(page.locator(".labels small")).to_have_text(["7 µV/mm"])
    page.keyboard.press("ArrowDown")
    expect(screen.menu("Sensitivity")).to_have_value("70")
    screen.menu("Sensitivity").select_option("100")
    expect(page.locator(".labels small")).to_have_text(["10 µV/mm"])


def test_a_cut_stops_at_a_join(server, open_page):
    manager = server.user("manager")
    recording = server.call(
        store_recording, manager.username, noise_uv(40), annotations=[(6.5, 0, "boundary")]
    )
    study = manager.api.post("studies/", {"name": "Joins", "kind": "spikes"})["id"]
    page = open_page(manager, f"/recordings/{recording}/read/?study={study}")
    page.get_by_role("button", name="Add 0:00.0 to 0:06.5").click()
    expect(page.get_by_text("1 cut from this recording")).to_be_visible()
    [segment] = manager.api.list(f"studies/{study}/segments/")
    assert (segment["start_s"], segment["duration_s"]) == (0, 6.5)


def test_a_french_scorer_scores_an_event_that_was_marked_by_its_released_name(server, open_page):
    path, manager, panel = study_of(server, [modern_name(name) for name in TEN_TWENTY], scorers=2)
    manager.api.patch(path + "design/", {"checklist": True})
    advance(manager, path)
    [segment] = panel[0].api.list(path + "segments/")
    box = {"segment": segment["id"], "onset_s": 2, "duration_s": 0.4, "channel": "F7-T3"}
    for scorer in panel:
        scorer.api.post(path + "marks/", box | {"id": str(uuid.uuid4())})
        scorer.api.post(path + "submit/")
    advance(manager, path)

    page = open_page(panel[0], f"/{path}read/")
    screen = Screen(page).start()
    expect(page.locator(".flag")).to_have_text("on F7-T7")
    expect(screen.selected).to_have_attribute("data-elsewhere", "false")
    for press in (
        {"key": "é", "code": "Digit2", "altKey": True},
        {"key": "4", "code": "Digit4", "shiftKey": True},
    ):
        page.dispatch_event("body", "keydown", press)
    expect(page.get_by_text("All scored")).to_be_visible()
    screen.saved()
    [event] = panel[0].api.list(path + "events/")
    assert (event["score"], event["criteria"]) == (4, [2])


def test_the_form_copies_only_what_was_changed(server, open_page):
    manager = server.user("manager")
    first, second = (
        server.call(
            store_recording, manager.username, np.eye(3, 256) * size, 128, ["T7", "Fz", "X1"]
        )
        for size in (50, 60)
    )
    manager.api.patch(f"recordings/{second}/", {"channels": [{"index": 0, "bad": True}]})
    page = open_page(manager, f"/recordings/{first}/")
    expect(page.get_by_label("Electrode of T7")).to_have_value("T7")
    channels = page.get_by_role("region", name="Channels")
    channels.get_by_label("Type of X1").select_option("ecg")
    channels.get_by_label("Make the same changes in the other recording").check()
    channels.get_by_role("button", name="Save channels").click()
    expect(page.get_by_text("2 recordings were corrected")).to_be_visible()
    found = manager.api.get(f"recordings/{second}/")["channels"]
    expected = [("eeg", True), ("eeg", False), ("ecg", False)]
    assert [(one["kind"], one["bad"]) for one in found] == expected
