"""The words by which a script's lines and names are recognised."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


PLANT_NAME = re.compile(r"G|P|G_?p|[Pp]lant")
CONTROLLER_NAME = re.compile(r"[CK][0-9]*|[GCK]_?(?:c|pi|pid|pd|PI|PID|PD)[0-9]*|PID?|[Cc]ontroller|ctrl")

# Housekeeping and drawing: a line that starts with one of these is skipped.
COMMANDS = _words("""
    clear clearvars clc clf cla close format warning echo more pkg syms addpath tic toc pause who whos
    import from disp display fprintf print pprint pretty printsys drawnow shg saveas savefig save figure
    subplot tiledlayout nexttile hold grid box axis title sgtitle xlabel ylabel zlabel legend text xlim ylim
    xline yline sgrid ngrid plot semilogx semilogy loglog stairs stem plt pyplot pylab matplotlib set
    ltiview sisotool rltool pidTuner pidtool controlSystemDesigner linearSystemAnalyzer
""")
TUNERS = _words("pidtune lqr lqg place acker hinfsyn mixsyn")
# Their results are not worked out, nor is anything that is computed from those.
ANALYSES = TUNERS | _words("""
    step impulse initial lsim bode bodemag nyquist nichols sigma margin allmargin rlocus pzmap iopzmap
    stepplot impulseplot bodeplot nyquistplot nicholsplot sigmaplot pzplot rlocusplot bodeoptions stepinfo
    dcgain pole poles zero tzero damp bandwidth isstable freqresp evalfr tfdata zpkdata ssdata residue roots
    eig svd det rank cond norm ctrb obsv pade c2d sample_system oustapp tf2ss gensig step_response
    impulse_response initial_response forced_response frequency_response step_info bode_plot nyquist_plot
    nichols_plot root_locus stability_margins pole_zero_map gangof4 linspace logspace arange size length
    numel max min sum mean find squeeze real imag angle mag2db db2mag num2str sprintf figure subplot
    subplots plot legend gca gcf plt
""")
PROGRAMS = _words("for while if switch try function def class with return")
