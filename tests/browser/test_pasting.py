def test_a_pasted_script_and_a_printed_model(ui):
    ui.open("/model")
    ui.choose("Edit as", "Text")
    ui.fill("Model", "clear; clc\nG = tf(2, [5 1], 'InputDelay', 1);\nT = feedback(G, 1);\nstep(T)")
    assert "Took T as the model" in ui.text("model-formula")
    ui.click("Use G")
    assert "Took G as the model" in ui.text("model-formula")
    assert ui.study().plant.model.text() == "2*exp(-s)/(5*s + 1)"
    ui.fill("Model", "G =\n \n     12.8\n  ----------\n  16.7 s + 1\n")
    assert ui.study().plant.model.text() == "12.8/(16.7*s + 1)"
