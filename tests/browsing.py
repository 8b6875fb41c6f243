"""Work a page in Chromium as a person would."""

from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.support.wait import WebDriverWait

ON_SCREEN = """const [pixel, done] = arguments;
Promise.all([import("./static/app.js"), import("./static/tiles.js")]).then(([{ view }, { mapped }]) =>
  done(view.onScreen(mapped(view.scan.toSheet, pixel))));"""


def shown(browser, name, words):
    """Waits for an element to show the words."""
    WebDriverWait(browser, 30, 0.05).until(lambda _: words in browser.find_element("id", name).text, words)


def press(browser, *keys, holding=None):
    chain = ActionChains(browser, duration=0)
    (
        chain.key_down(holding).send_keys(*keys).key_up(holding) if holding else chain.send_keys(*keys)
    ).perform()


def point_at(browser, *pixels, holding=None):
    """Clicks a pixel of the scan, or drags from one to another."""
    places = [[round(at) for at in browser.execute_async_script(ON_SCREEN, list(pixel))] for pixel in pixels]
    if holding:
        ActionChains(browser).key_down(holding).perform()
    builder = ActionBuilder(browser, duration=0)
    pointer = builder.pointer_action.move_to_location(*places[0]).pointer_down()
    pointer.move_to_location(*places[-1]).pointer_up()
    builder.perform()
    if holding:
        ActionChains(browser).key_up(holding).perform()
