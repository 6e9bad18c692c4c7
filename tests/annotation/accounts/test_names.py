"""Usernames ignore case in every alphabet, and accounts that differ only in case both work."""

import pytest
from django.test import Client

from analysis.errors import InputError
from annotation.accounts.models import User
from eegpanel.commands.user import account
from tests.support.accounts import PASSWORD, sign_in, signed_in_as

DECOMPOSED = "E\u0301mile"


@pytest.fixture
def twins(db):
    """As version 0.1.0 allowed. They share a password, so only the name tells them apart."""
    return [User.objects.create_user(name, password=PASSWORD) for name in ("Émile", "émile")]


def opened_by(name):
    client = Client()
    sign_in(client, name)
    return signed_in_as(client)


@pytest.mark.parametrize("typed", ["émile", "ÉMILE", DECOMPOSED])
def test_any_spelling_means_the_one_account(user, client, invite, typed):
    emile = User.objects.create_user("Émile", password=PASSWORD)

    assert opened_by(typed) == "Émile"
    assert account(typed) == emile
    client.get(invite())
    form = {"username": typed, "password1": PASSWORD, "password2": PASSWORD}
    assert "already exists" in client.post("/accounts/signup/", form).text
    client.force_login(User.objects.create_superuser("admin-1"))
    assert "already exists" in client.post("/admin/accounts/user/add/", form).text
    assert "Émile" in client.get("/admin/accounts/user/", {"q": typed}).text


def test_a_name_typed_with_a_separate_accent_is_stored_composed(user, client, invite):
    client.get(invite())
    form = {"username": DECOMPOSED, "password1": PASSWORD, "password2": PASSWORD}
    client.post("/accounts/signup/", form)

    assert signed_in_as(client) == "Émile"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Émile", "Émile"),
        ("émile", "émile"),
        ("ÉMILE", "Émile"),
        ("éMILE", "émile"),
        (DECOMPOSED, "Émile"),
    ],
)
def test_each_of_two_accounts_keeps_its_own_spellings(twins, spikes, manager, typed, meant):
    assert opened_by(typed) == account(typed).username == meant
    added = manager.post(spikes.path + "members/", {"username": typed, "role": "scorer"})
    assert added["username"] == meant
    members = f"datasets/{spikes.recording.dataset_id}/members/"
    assert manager.post(members, {"username": typed, "role": "viewer"})["username"] == meant


def test_a_spelling_that_fits_two_accounts_alike_opens_neither(db):
    for name in ("Žé", "žÉ"):
        User.objects.create_user(name, password=PASSWORD)

    assert opened_by("žé") is None
    with pytest.raises(InputError, match="fits the accounts “Žé” and “žÉ”"):
        account("žé")


def test_a_deactivated_account_s_name_does_not_pass_to_its_twin(twins, spikes, manager):
    User.objects.filter(username="Émile").update(is_active=False)

    assert opened_by("Émile") is None
    manager.post(spikes.path + "members/", {"username": "Émile", "role": "scorer"}, status=400)


def test_all_spellings_share_one_limit_on_failed_sign_ins(db):
    User.objects.create_user("Émile", password=PASSWORD)
    for typed in ("émile", DECOMPOSED, "Éｍile", "Émıle", "Émiｌe"):
        sign_in(Client(), typed, "wrong")

    assert "Too many failed" in sign_in(Client(), "Émile").text


def test_an_address_that_an_administrator_typed_in_capitals_gets_its_reset(
    db, client, settings, mailoutbox
):
    settings.EMAIL_CONFIGURED = True
    client.force_login(User.objects.create_superuser("admin-1"))
    form = {"username": "scorer-2", "email": "Scorer-2@Example.org", "is_active": 1}
    client.post("/admin/accounts/user/add/", form)

    Client().post("/accounts/password/reset/", {"email": "Scorer-2@Example.org"})

    assert [mail.to for mail in mailoutbox] == [["scorer-2@example.org"]]
