"""The console, in headless Chromium, on a live market."""

import re

import pytest

from rueda.api.catalogue import VERBS
from rueda.cli.output import show
from support.markets import PATIENCE_S, refusal
from support.needs import program

playwright = pytest.importorskip("playwright.async_api")
expect = playwright.expect
expect.set_options(timeout=PATIENCE_S * 1000)

SYMBOL = "DLR/MAR26"
MARKUP = '<img src=x onerror="document.title=1"><b>late</b>'


@pytest.fixture
async def page(market):
    """At the sign-in page. It fails the test on a script's error, or on a request to elsewhere."""
    faults = []
    async with playwright.async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=program("chromium", "google-chrome"))
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda each: each.url.startswith(market.url) or faults.append(each.url))
        await page.goto(market.url)
        yield page
        await browser.close()
    assert faults == []


def panel(page, title):
    return page.get_by_role("region", name=title, exact=True)


async def press(scope, name):
    await scope.get_by_role("button", name=name, exact=True).click()


async def go(page, name):
    await page.get_by_role("link", name=name, exact=True).first.click()


async def act(page, label, scope=None, **fields):
    """Open an action's form, fill it in, send it and close it."""
    await press(scope or page, label)
    dialog = page.get_by_role("dialog")
    for name, value in fields.items():
        await dialog.locator(f"[name={name}]").fill(value)
    await press(dialog, label)
    await expect(dialog.locator(".notice")).to_have_text("It has taken effect.")
    await expect(dialog.locator("img, b")).to_have_count(0)
    await page.keyboard.press("Escape")


async def test_an_operator_watches_blocks_and_sees_markup_as_text(market, page):
    await press(page, "Enter the sandbox")
    await expect(panel(page, "Price")).to_contain_text("No trades in")  # it then follows the first
    async with market.client("ALFA") as alfa, market.client("BETA") as beta:
        await alfa.buy(SYMBOL, 14_000, "1400.5")
        await beta.sell(SYMBOL, 13_500, "1400.5")
        await expect(panel(page, "Trades")).to_contain_text("1,400.50013,500ALFABETA")
        await expect(panel(page, "Book")).to_contain_text("bid1,400.500500")
        await expect(panel(page, "Agents").get_by_role("row").nth(1)).to_contain_text(
            "ALFAactive90%"
        )
        await expect(panel(page, "Market")).to_contain_text("ALFA is near its cupo")
        for title in ("Price", "Futures curve", "Latency, socket to report"):
            await expect(panel(page, title).locator("circle").first).to_be_visible()

        await go(page, "ALFA")
        await expect(panel(page, "Positions")).to_contain_text(f"ALFA{SYMBOL}13,500")
        await expect(panel(page, "FIX sessions")).to_contain_text("logged-on")
        await act(page, "Cancel", panel(page, "Open orders"))
        await expect(panel(page, "Open orders")).to_contain_text("No open orders")

        await act(page, "Block", reason=MARKUP)
        assert (await refusal(alfa.buy(SYMBOL, 1, "1400"))).startswith("AGENT_BLOCKED")
        await expect(panel(page, "ALFA")).to_contain_text("blocked")
        await expect(panel(page, "Commands given")).to_contain_text(MARKUP)
        await expect(page.locator("main img, td b, .notice b")).to_have_count(0)
        await act(page, "Unblock")
        await alfa.buy(SYMBOL, 1, "1400")

        await go(page, "Market")
        await act(page, "Halt", reason=MARKUP)
        await expect(panel(page, "Market")).to_contain_text(f"The market is halted: {MARKUP}")
        await act(page, "Resume")

    await act(page, "Set price", price="1300")
    await act(page, "Record fixing", name="A3500", date="2026-03-02", value="1299.5")
    assert market.query("fixings", name="A3500") == [{"date": "2026-03-02", "value": "1299.5"}]
    market.command("close")
    await go(page, "ALFA")
    await expect(panel(page, "Last statement")).to_contain_text("-1,356,750,000.00")  # 100.5 each
    await act(page, "Record payment", amount="356750000")

    await press(page, "Declare default")
    dialog = page.get_by_role("dialog")
    await dialog.locator("[name=to]").fill("GAMMA")
    await press(dialog, "Preview")
    await expect(dialog).to_contain_text("defaulter_fund_11,000,000,000.00")
    await dialog.locator("[name=to]").fill("OMEGA")
    await press(dialog, "Preview")  # again, since the first was of other terms
    await expect(dialog).to_contain_text("nothing has changed")
    assert market.query("defaults") == []
    await press(dialog, "Declare default")
    await expect(dialog).to_contain_text("It has taken effect.")
    assert [each["to"] for each in market.query("defaults")] == ["OMEGA"]


async def test_a_viewer_sees_every_page_and_is_told_when_it_is_stale(market, page):
    token = market.command("add-token", name="auditor")["token"]
    for mistaken in (f"“{token}”", "mistaken"):
        await page.get_by_label("Token").fill(mistaken)
        await page.keyboard.press("Enter")
    await expect(page.get_by_role("alert")).to_contain_text("the token is wrong")
    await page.get_by_label("Token").fill(token)
    await page.keyboard.press("Enter")
    await expect(page.get_by_role("banner")).to_contain_text("auditor (viewer)")

    await page.set_viewport_size({"width": 390, "height": 800})
    for tab in ("Risk", "ALFA", "Sessions", "Actions", "Audit", "Reports", "Market"):
        await go(page, tab)
        await expect(page.get_by_text("Loading…")).to_have_count(0)
        await expect(page.locator(".stale:not([hidden])")).to_have_count(0)
        await expect(page.locator("main button.grave:enabled")).to_have_count(0)
        assert await page.evaluate("document.documentElement.scrollWidth") == 390, tab

    market.kill()
    await expect(page.get_by_role("alert")).to_contain_text(re.compile("Stale since .* not answer"))
    await expect(panel(page, "Agents")).to_contain_text("Stale since")
    market.start()
    await expect(page.get_by_role("banner")).to_contain_text("Live")
    market.command("revoke-token", name="auditor")
    await expect(page.get_by_role("alert")).to_contain_text("revoked")


async def test_every_verb_has_a_form(market, page):
    await press(page, "Enter the sandbox")
    await go(page, "Actions")
    await expect(page.locator("main li").first).to_be_visible()
    await page.evaluate("document.querySelectorAll('main li button').forEach((b) => b.click())")
    forms = await page.locator("dialog [name=reason]").count()
    await page.evaluate("document.querySelectorAll('dialog').forEach((each) => each.close())")
    await go(page, "Reports")
    await expect(page.locator(".choices a")).to_have_count(len(VERBS) - forms)
    await go(page, "Stress")
    await page.get_by_label("Move").fill("12.5, -30")
    await press(page, "Show")
    await expect(panel(page, "Stress").locator("td:first-child")).to_have_text(["12.5", "-30"])


async def test_the_at_close_book_and_its_totals_are_shown_until_the_cross(market, page):
    await press(page, "Enter the sandbox")
    for account, quantity in (("ALFA", 40), ("BETA", 61)):
        order = {"side": "buy", "symbol": SYMBOL, "quantity": quantity}
        market.command("enter-at-close", account=account, **order)
    await expect(panel(page, "At-close totals")).to_contain_text(f"{SYMBOL}210100")
    await expect(panel(page, "At-close orders")).to_contain_text(f"{SYMBOL}buy61")
    await expect(panel(page, "At-close orders")).not_to_contain_text("BETA")
    totals = await panel(page, "At-close totals").bounding_box()
    assert (await panel(page, "At-close orders").bounding_box())["y"] == totals["y"]
    market.command("close")
    await expect(panel(page, "At-close totals")).to_be_hidden()


async def test_amounts_are_grouped_and_names_are_not_here_and_in_the_terminal(page, capsys):
    amounts = dict.fromkeys(("unpaid", "paid", "bid", "seller_pays"), "1400.50")
    names = dict.fromkeys(("buyer", "to", "counterparty", "order_id", "clordid"), "1001")
    row = amounts | names | {"memo": "007"}
    expected = ["1,400.50"] * len(amounts) + ["1001"] * len(names) + ["007"]
    script = """async (row) => {
        const { text } = await import("/console/format.js");
        return Object.entries(row).map(([key, value]) => text(value, key));
    }"""
    assert await page.evaluate(script, row) == expected
    show(row)
    assert [line.split()[-1] for line in capsys.readouterr().out.splitlines()] == expected
