import re

from core.examples import EXAMPLES
from core.study.steps import at_step

from ..examples.lessons import lesson
from .test_every_page import serious

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def arranged(ui):
    for _ in range(2):
        ui.settle()
        ui.page.wait_for_function("!('arranging' in document.documentElement.dataset)")


def current(ui):
    return ui.page.locator(".steps [aria-current]").text_content()


def in_view(ui, element):
    """Whether it is on the screen and nothing covers its middle."""
    return element.evaluate(
        """(element) => {
            const {x, y, width, height} = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
        }"""
    )


def test_a_newcomer_predicts_meets_a_goal_and_keeps_the_place(ui):
    ui.open("/")
    links = ui.page.locator(".examples a")
    assert links.all_inner_texts() == [example.question for example in EXAMPLES.values()]
    ui.page.wait_for_function("document.querySelector('.examples img').naturalWidth > 0")
    ui.click("Start the first lesson")
    arranged(ui)
    assert "Order α" in ui.page.locator("[data-pointed]").inner_text()
    ui.click("Next")
    arranged(ui)
    assert not ui.view("step").is_visible() and "57 %" not in ui.text("guide-steps")
    ui.click("Little more than half way")
    arranged(ui)
    assert ui.view("step").is_visible() and re.search("Right.*57 %", ui.text("guide-steps"))

    ui.page.get_by_role("button", name="4. Close the loop").click()
    arranged(ui)
    assert "30.4 ✗" in ui.text("guide-goal")
    ui.fill("Gain |Kp|", 4)
    ui.fill("Integral time Ti (s)", 8)
    ui.page.reload()
    arranged(ui)
    assert ui.text("guide-goal").startswith("Goal met")
    ui.click("Next")
    ui.page.go_back()
    arranged(ui)
    assert ui.text("guide-goal").startswith("Goal met")
    ui.view("guide-goal").locator("abbr").focus()
    ui.page.keyboard.press("Shift+Tab")
    ui.page.keyboard.press("Tab")
    assert "sensitivity" in ui.page.get_by_role("tooltip").inner_text()
    assert serious(ui) == []


def test_a_step_opens_its_tab_and_fold_and_shows_its_control(ui):
    ui.open("/model#lesson.thermo-electric")
    ui.page.get_by_role("button", name="3. The price").focus()
    ui.page.keyboard.press("Enter")
    arranged(ui)
    assert ui.page.evaluate("document.activeElement.textContent") == "3. The price"
    assert in_view(ui, ui.view("decoupler-signals")) and in_view(ui, ui.field("Start of u1"))
    ui.page.get_by_role("button", name="2. Decouple").click()
    arranged(ui)
    assert in_view(ui, ui.view("decoupled-steps")) and not ui.field("Start of u1").is_visible()
    assert in_view(ui, ui.view("guide-steps")) and ui.page.locator(".top").bounding_box()["height"] < 60
    assert ui.page.locator("[data-pointed]").inner_text().startswith("Compare")


def test_the_guide_stays_on_every_page_with_its_figures_until_it_is_closed(ui):
    ui.open("/decouple", lesson("wood-berry"))
    ui.page.get_by_role("button", name="2. As printed").click()
    arranged(ui)
    assert "/simulate#" in ui.page.url and "13.05" in ui.text("loop-verdict")
    assert ui.page.locator(".study-notes").bounding_box()["height"] < 110
    ui.click("Model")
    assert current(ui) == "2. As printed"
    ui.click("Things to try, figures and source")
    assert re.search(r"IAE\s+9\.221\s+13\.05\s+Not reproducible", ui.text("guide-more"))
    assert serious(ui) == []
    ui.click("Close the guide")
    assert not ui.page.get_by_text("Things to try, figures and source").is_visible()
    assert ui.study().control.method == "f-sdsp"


def test_a_teacher_makes_a_lesson_on_its_pages_and_a_student_starts_at_step_1(ui, new_ui, tmp_path):
    text = "<b>Watch</b> $x$ & <img src=x>"
    ui.open("/simulate", at_step(lesson("order"), 3).changed({"guide": {}}))
    ui.click("Robustness")
    ui.click("True plant")
    ui.fill("Dead times (%)", 20)
    plot = ui.view("sensitivity").locator(".js-plotly-plot")
    plot.evaluate("(area) => Plotly.relayout(area, {'xaxis.range': [-1, 0]})")
    ui.click("Add step")
    ui.click("Write this step")
    ui.fill("Text of step 1", text)
    ui.click("Model")
    ui.fill("Gain K", 2)
    ui.click("Add step")
    ui.click("Ask for a prediction in step 2")
    ui.fill("Question of step 2", text)
    ui.page.reload()
    arranged(ui)
    assert current(ui) == "2. Model"
    (tmp_path / "a.fracloop.json").write_bytes(ui.download("Save")[1])

    student = new_ui()
    student.open(ui.copy_link())
    student.page.wait_for_url("**/simulate#*")
    arranged(student)
    assert current(student) == "1. Simulate" and text in student.text("guide-steps")
    assert in_view(student, student.page.locator("[data-pointed]").filter(has_text="Dead times"))
    plot = student.view("sensitivity").locator(".js-plotly-plot")
    student.fill("Dead times (%)", 30)
    assert plot.evaluate("(area) => area._fullLayout.xaxis.range") == [-1, 0]
    assert not student.page.get_by_text("Write this step").count()
    student.click("Next")
    assert text in student.text("guide-steps") and student.study().guide.is_asking

    student.upload("Open", tmp_path / "a.fracloop.json")
    student.page.wait_for_url("**/simulate#*")
    assert student.study().guide.current == 0


def test_a_lesson_works_by_touch_on_a_phone(new_ui):
    ui = new_ui(**PHONE)
    ui.open("/model#lesson.order")
    ui.page.get_by_role("button", name="4. Close the loop").tap()
    arranged(ui)
    track = ui.slider("Integral time Ti (s)").locator("xpath=..")
    assert in_view(ui, track) and ui.page.evaluate("document.documentElement.scrollWidth") <= 390
    before = ui.text("guide-goal")
    track.tap(position={"x": 0.8 * track.bounding_box()["width"], "y": 2})
    ui.settle()
    assert ui.text("guide-goal") != before
    ui.view("guide-goal").locator("abbr").tap()
    assert in_view(ui, ui.page.get_by_role("tooltip"))


def test_a_presenter_has_large_type_and_steps_with_a_clicker(ui):
    ui.open("/model#lesson.order")
    size = "(area) => area._fullLayout.font.size"
    ui.page.get_by_role("button", name="Present").click()
    ui.page.keyboard.press("PageDown")
    arranged(ui)
    assert ui.study().guide.is_asking
    ui.page.keyboard.press("PageDown")
    arranged(ui)
    assert "57 %" in ui.text("guide-steps") and in_view(ui, ui.view("step"))
    assert ui.view("step").locator(".js-plotly-plot").evaluate(size) == 18
    ui.page.keyboard.press("Escape")
    ui.settle()
    assert ui.view("step").locator(".js-plotly-plot").evaluate(size) == 12
