"""`ggatune simulate`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

import gga
from gga.errors import InputError
from gga.model.plan import Plan
from tuning.cli import options, output
from tuning.cli.plans import hand_over

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def simulate(
    instance: options.InstanceFile,
    fleet: options.Fleet = None,
    policy: Annotated[
        Literal["gga", "insert", "rebuild", "refine", "frozen"], Option("--policy", help="How the plan is revised.")
    ] = "gga",
    urgency: Annotated[
        float | None, Option("--urgency", metavar="A", help="Release each request at A (0 to 1) of its last moment.")
    ] = None,
    known: Annotated[
        float | None,
        Option("--known", metavar="Q", help="Release a share Q at the start, and the others at their last moment."),
    ] = None,
    traffic: Annotated[bool, Option("--traffic", help="Vary travel times by period, and delay some roads.")] = False,
    delay_share: Annotated[
        float | None,
        Option("--delay-share", metavar="P", help="The share of roads delayed at a time; by default 0.02."),
    ] = None,
    delay_size: Annotated[
        float | None, Option("--delay-size", metavar="T", help="The scale of a delay; by default 0.9% of the day.")
    ] = None,
    config: options.ConfigName = "default",
    settings: options.Settings = None,
    seconds: options.Seconds = None,
    work: options.Work = None,
    iterations: options.Iterations = None,
    objective: options.ObjectiveName = "cost",
    seed: options.Seed = 1,
    out: options.Out = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Drive a day on which requests arrive and traffic changes.

    The budget holds for each revision. Without a budget flag it is work 0.2 for `default`, and the configuration's
    own for any other.
    """
    from gga.dynamic.dispatcher import DEFAULT_BUDGET
    from tuning.picker.choice import choose_config

    budget = options.budget_from(seconds, work, iterations) or (DEFAULT_BUDGET if config == "default" else None)
    if urgency is not None and known is not None:
        raise InputError("--urgency and --known each set the release times; give only one")
    delays = {name: value for name, value in (("share", delay_share), ("size", delay_size)) if value is not None}
    if delays and not traffic:
        raise InputError("--delay-share and --delay-size shape the traffic; add --traffic")
    conditions = gga.Traffic(**delays) if traffic else False
    output.require_writable(out, options.PLAN_SUFFIXES, inputs=(instance, fleet))
    output.require_writable(plot, options.PLOT_SUFFIXES)
    problem = options.with_releases(gga.read_instance(instance, fleet), urgency, known, seed)
    chosen = options.with_settings(choose_config(config, problem, budget=budget, objective=objective), settings)

    with output.progress_bar("simulating") as show:
        plan = gga.simulate(
            problem,
            policy,
            chosen,
            budget=budget,
            objective=objective,
            seed=seed,
            traffic=conditions,
            progress=lambda share, cost: show(share, f"planned {cost:.2f}"),
        )
    plan = replace(plan, search={**plan.search, "urgency": urgency, "known": known})

    hand_over(problem, plan, out=out, plot=plot, draw=_draw, as_json=as_json, footer=_how_driven(plan))


def _draw(instance: gga.Instance, plan: Plan) -> "Figure":
    from tuning.report.timeline import timeline

    return timeline(instance, plan)


def _how_driven(plan: Plan) -> str:
    search = plan.search
    seconds = [revision["seconds"] for revision in search["revisions"]]
    lines = [
        f"policy {search['policy']}, seed {search['seed']}: {output.counted(len(seconds), 'revision')}, "
        f"{sum(seconds) / len(seconds):.3f} s on average and {max(seconds):.3f} s at most",
        f"{len(search['turned_down'])} turned down, {len(search['missed'])} missed",
    ]
    if search["traffic"]:
        lines[-1] += f", travel time {search['travel_time']:.2f}, overtime {search['overtime']:.2f}"
    return "\n".join(lines)
