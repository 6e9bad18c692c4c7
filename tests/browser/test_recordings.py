"""A manager's way through the pages of recordings and datasets."""

from playwright.sync_api import expect

from tests.support import eeg_files as make
from tests.support import maker_files
from tests.support.browser import assert_accessible
from tests.support.eeg_files import counts, edf_bytes, write, write_all


def test_upload_correct_label_and_purge(server, open_page, tmp_path):
    manager = server.user("manager")
    page = open_page(manager, "/recordings/", viewport={"width": 1366, "height": 768})

    def press(name):
        page.get_by_role("button", name=name).click()

    page.get_by_label("Files or zips").set_input_files(write(tmp_path / "cut.edf", b"0       "))
    press("Upload")
    expect(page.get_by_role("alert")).to_contain_text("cut.edf: The header is cut short")

    page.reload()
    write_all(tmp_path / "ward" / "one", make.brainvision(rows=counts(seed=1)))
    write(tmp_path / "ward" / "loud.edf", edf_bytes(unit="mV"))
    page.get_by_label("Or a whole folder").set_input_files(tmp_path / "ward")
    press("Upload")
    expect(page.get_by_role("status")).to_contain_text("Imported 2 recordings")
    expect(page.get_by_role("status")).to_contain_text("Check loud.edf. Implausible amplitude")
    page.get_by_label("Tick every recording").check()
    page.get_by_label("Tags for the ticked").fill("Pilot")
    press("Add tags")
    expect(page.get_by_role("cell", name="pilot")).to_have_count(2)
    assert_accessible(page)

    page.get_by_role("link", name="Check loud.edf").click()
    expect(page.get_by_text("Implausible amplitude")).to_be_visible()
    assert_accessible(page)
    press("Use the suggested unit")
    expect(page.get_by_text("The units were corrected")).to_be_visible()
    page.get_by_label("Electrode of Fp1").fill("fp2")
    page.get_by_label("T7 is bad").check()
    press("Save channels")
    expect(page.get_by_text("The channels were saved")).to_be_visible()
    found = manager.api.get(page.url.removeprefix(server.url + "/"))
    channels = [(c["electrode"], c["recorded_unit"], c["bad"]) for c in found["channels"]]
    assert channels == [("Fp2", "uV", False), ("T3", "uV", True), ("ECG", "uV", False)]
    assert found["warnings"] == []

    page.get_by_role("link", name="Recordings of").click()
    table = write(
        tmp_path / "t.csv", "recording,patient_code,stratum\nloud,P1,spikes\nrec,P2,normal"
    )
    page.get_by_label("Set them from a table").set_input_files(table)
    press("Apply the table")
    expect(page.get_by_role("link", name="spikes")).to_be_visible()
    page.get_by_text("Purge a withdrawn patient").click()
    page.get_by_label("Patient code", exact=True).fill("P1")
    page.get_by_label("Type the word purge").fill("purge")
    assert_accessible(page)
    press("Purge for good")
    expect(page.get_by_text("Recordings purged: 1.")).to_be_visible()
    assert [row["name"] for row in manager.api.list("recordings/")] == ["rec.vhdr"]
    page.get_by_role("link", name="Datasets").click()
    assert_accessible(page)


def test_text_is_asked_for_its_rate_and_an_mff_folder_is_one_recording(server, open_page, tmp_path):
    manager = server.user("uploader")
    page = open_page(manager, "/recordings/")
    rows = "".join(f"{value}\n" for value in counts(1)[0])
    files = [write(tmp_path / "night.txt", f"[C3-A1]\n{rows}"), write(tmp_path / "notes.pdf", "%")]
    page.get_by_label("Files or zips").set_input_files(files)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("alert")).to_contain_text("give the sampling rate and the unit")

    page.get_by_text("Options", exact=True).click()
    page.get_by_label("Sampling rate").fill("100")
    page.get_by_label("Unit of text files").select_option("uV")
    page.get_by_label("Import again").check()
    assert_accessible(page)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("status")).to_contain_text("1 other file was left out: notes.pdf")

    folder = maker_files.write_mff(tmp_path / "day.mff", [counts(33) / 10])
    page.get_by_label("Or a whole folder").set_input_files(folder)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("status")).to_contain_text("day.mff", timeout=60_000)
    found = manager.api.get("recordings/")["results"]
    assert [(one["name"], one["duration_s"]) for one in found] == [("day.mff", 4), ("night.txt", 4)]


def test_an_encoding_chosen_in_the_form_is_used(server, open_page, tmp_path):
    manager = server.user("uploader")
    page = open_page(manager, "/recordings/")
    files = make.brainvision(markers=["Comment,Спайк,101,1,0"])
    files["rec.vmrk"] = files["rec.vmrk"].decode().encode("cp1251")
    write_all(tmp_path / "ward", files)
    page.get_by_label("Or a whole folder").set_input_files(tmp_path / "ward")
    page.get_by_text("Options", exact=True).click()
    page.locator("[name=encoding]").select_option("cp1251")
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("status")).to_contain_text("Imported 1 recording")
    [recording] = manager.api.list("recordings/")
    [note] = manager.api.list(f"recordings/{recording['id']}/annotations/")
    assert note["text"] == "Спайк"
