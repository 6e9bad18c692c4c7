def test_next_leads_through_every_row_once(manager):
    made = {manager.post("studies/", {"name": "S", "kind": "spikes"})["id"] for _ in range(5)}
    pages = [manager.get("studies/", {"page_size": 2})]
    while pages[-1]["next"]:
        pages.append(manager.client.get(pages[-1]["next"]).json())
    assert [len(page["results"]) for page in pages] == [2, 2, 1]
    assert {row["id"] for page in pages for row in page["results"]} == made


def test_errors_have_one_format_and_name_nested_fields(manager):
    body = {"name": "S", "kind": "spikes", "segments": [{"start_s": 0, "duration_s": 10}]}
    errors = [
        manager.post("studies/", body, status=400),
        manager.get("studies/", {"page_size": 0}, status=400),
        manager.get("nowhere/", status=404),
        manager.delete("studies/", status=405),
    ]
    assert {tuple(error["error"]) for error in errors} == {("code", "message", "fields")}
    assert errors[0]["error"]["fields"] == {"segments.0.recording": ["A value is needed."]}
    assert errors[0]["error"]["message"] == "segments, row 1, recording: A value is needed."
