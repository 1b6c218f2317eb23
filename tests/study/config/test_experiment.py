import csv
import re
from dataclasses import fields

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hcoda.errors import InputError
from hcoda.study.config.experiment import load_experiment
from hcoda.study.datasets import sources
from hcoda.synthetic.settings import Settings
from tests.workflow.project import ROOT

SCHEMA_FILE = ROOT / "workflow/schemas/experiment.schema.yaml"
SCHEMA = yaml.safe_load(SCHEMA_FILE.read_text())
SHIPPED = sorted(path.stem for path in (ROOT / "config/experiments").glob("*.yaml"))
PARENT = """
    title: Parent
    seeds: [1, 2]
    generator: {mixing: 0.1, nodes: 200}
    methods: {coda: {lambda1: 2}, hcoda: {lambda1: 3, lambda2: 4}}
    studies:
      a: {generator: {injected: [0.01, 0.1]}}
      b: {extracted: 0.02}
"""


def shipped(name):
    return load_experiment(ROOT / f"config/experiments/{name}.yaml", ROOT)


@pytest.mark.parametrize("name", SHIPPED)
def test_the_shipped_experiments_are_valid(name):
    assert shipped(name).studies


def test_calibration_and_tuning_are_fair():
    paper, (calibration,), (tuning,) = (
        shipped(name).studies for name in ("paper", "calibration", "tuning")
    )
    assert not {*calibration.seeds, *tuning.seeds} & {s for study in paper for s in study.seeds}
    assert [method.label for method in calibration.methods] == ["coda"]
    assert len({len(method.points) for method in tuning.methods}) == 1
    inherited = yaml.safe_load((ROOT / "config/experiments/paper.yaml").read_text())
    for searched in tuning.methods:
        chosen = inherited["methods"][searched.label].items()
        assert any(chosen <= point.values.items() for point in searched.points)
    assert any(
        inherited["generator"].items() <= point.values.items() for point in calibration.graphs
    )


def test_the_schema_has_every_setting_of_the_generator():
    names = {field.name for field in fields(Settings)} - {"seed"}
    assert names == set(SCHEMA["$defs"]["generator"]["properties"])


def test_every_key_is_documented():
    page = (ROOT / "config/README.md").read_text()
    blocks = [SCHEMA, *(SCHEMA["$defs"][name] for name in ("generator", "files", "study"))]
    keys = {key for block in blocks for key in block["properties"]}
    assert keys <= set(re.findall(r"`(\w+)`", page))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("studys: {a: }", "studys: there is no such key. Did you mean 'studies'?"),
        ("studies: {a: {generator: {mixng: 0.1}}}", "studies.a.generator.mixng: .* 'mixing'"),
        ("studies: {a: {generator: {mixing: 1.5}}}", "studies.a.generator.mixing: .*between 0 and"),
        ("generator: {injected: 5}\nstudies: {a: }", "yaml: generator.injected: "),
        ("studies: {a: {generator: {injected: 5%}}}", "injected: expected a number or a list"),
        ("studies: {a: {generator: {kind: [swap, egde]}}}", "generator.kind: .*'edge'"),
        ("studies: {a: {generator: {nodes: 10.5}}}", "nodes: expected a whole number"),
        ("studies: {a: {extracted: [0.01, 5]}}", "studies.a.extracted: .*write 5% as 0.05"),
        ("studies: {a: {methods: [hcod]}}", "studies.a.methods.hcod: .*'hcoda'"),
        ("methods: {hcoda: {lamda1: 1}}\nstudies: {a: }", "methods.hcoda.lamda1: .*'lambda1'"),
        ("methods: {hcoda: {lambda1: [1, -1]}}\nstudies: {a: }", "methods.hcoda.lambda1: .*-1"),
        ("methods: {coda: {random_state: 1}}\nstudies: {a: }", "through the key `seeds`"),
        ("studies: {a: {parameters: {lambda4: 1}}}", "parameters.lambda4: no method .*'lambda"),
        ("studies: {a: {parameters: {lambda1: x}}}", "studies.a.parameters.lambda1: "),
        ("generator: {nodes: 20}\nstudies: {a: {parameters: {n_communities: 30}}}", "at most"),
        ("studies: {a: {plot: mixing}}", "studies.a.plot: 'mixing' is not swept"),
        ("studies: {a: {dataset: four_area, generator: {}}}", "give one of generator and dataset"),
        ("studies: {a: {dataset: fourarea}}", "studies.a.dataset: .*'four_area'"),
        ("studies: {a: {inject: {kind: swap}}}", "studies.a.inject: this is for"),
        ("studies: {a: {methods: {m: {detector: 'absent:Mine'}}}}", "cannot be imported"),
        ("studies: {../a: }", "studies: '../a' is not valid"),
        ("studies: {figures: }", "studies: 'figures' is not valid"),
        ("seeds: [1, 1]\nstudies: {a: }", "seeds: .*non-unique"),
        ("seeds: -1\nstudies: {a: }", "seeds: -1 is less than"),
        ("format_version: 2\nstudies: {a: }", "format_version: .*reads format_version 1"),
        ("extends: mine", "extends: 'mine' leads back"),
        ("extends: mien", "extends: .*Did you mean 'mine'"),
        ("seeds: 1\nseeds: 2", "line 2: the key 'seeds' is given twice"),
        ("studies:\n\ta:", "line 2: .*Indent with spaces"),
        ("title: !!python/object/apply:os.getcwd []", "line 1: could not determine"),
        ("title: x", "studies: this key is missing"),
        ("", "expected a mapping"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(bench, text, message):
    with pytest.raises(InputError, match=message) as caught:
        bench.load(text)
    assert str(caught.value).startswith(str(bench.folder / "mine.yaml"))


def test_a_fault_in_the_parent_names_the_parent(bench):
    bench.write("parent.yaml", "sedes: [1]")
    with pytest.raises(InputError, match=r"parent\.yaml: sedes"):
        bench.load("extends: parent")


def test_a_child_without_studies_runs_its_parents_with_its_own_changes(bench):
    bench.write("parent.yaml", PARENT)
    child = bench.load("extends: parent\nseeds: 7\nmethods: {hcoda: {lambda2: 5}, degree: }")
    assert [study.name for study in child.studies] == ["a", "b"]
    assert "title" not in child.document
    assert child.studies[0].seeds == (7,)
    assert {method.label: method.points[0].values for method in child.studies[0].methods} == {
        "coda": {"lambda1": 2},
        "hcoda": {"lambda1": 3, "lambda2": 5},
        "degree": {},
    }


def test_a_child_with_studies_runs_only_those(bench):
    bench.write("parent.yaml", PARENT)
    child = bench.load("extends: parent\nmethods: [coda]\nstudies: {a: {generator: {nodes: 50}}}")
    (study,) = child.studies
    graphs = [(g.values["nodes"], g.values["injected"], g.values["mixing"]) for g in study.graphs]
    assert graphs == [(50, 0.01, 0.1), (50, 0.1, 0.1)]
    assert [(m.label, m.points[0].values) for m in study.methods] == [("coda", {"lambda1": 2})]
    assert [study.name for study in bench.load("extends: parent\nstudies: [b]").studies] == ["b"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(bench, encoding):
    text = (
        "title: Café\r\nseeds: [010]\r\nstudies:\r\n  no: {generator: {nodes: 1e3, mixing: 1e-1}}"
    )
    (bench.folder / "mine.yaml").write_bytes(text.encode(encoding))
    experiment = bench.load()
    (study,) = experiment.studies
    assert (experiment.document["title"], study.name, study.seeds) == ("Café", "no", (10,))
    assert repr([study.graphs[0].values[key] for key in ("nodes", "mixing")]) == "[1000, 0.1]"


KEYS = st.sampled_from(
    "generator methods parameters seeds extracted plot inject files dataset nodes kind "  # noqa: SIM905
    "hcoda lambda1 detector n_communities node_model metrics".split()
)
LEAVES = st.none() | st.booleans() | st.integers(-2, 50) | st.floats(-1, 2) | KEYS
VALUES = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=2)
)


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(study=st.dictionaries(KEYS, VALUES, max_size=1), method=st.dictionaries(KEYS, VALUES))
def test_any_file_is_accepted_or_gets_an_input_error(bench, study, method):
    for document in (
        {"studies": {"a": study}},
        {"studies": {"a": {}}, "methods": {"hcoda": method}},
    ):
        try:
            bench.load(yaml.safe_dump(document))
        except InputError as error:
            assert "mine.yaml" in str(error)


def test_mistakes_come_all_at_once_with_their_lines(bench):
    bench.write("truth.csv", "id,outlier\nnobody,1\n")
    bench.write("edges.csv", "source,target\na,b\n")
    text = """sedes: [1]
methods:
  hcoda: {lamda1: 1, lamda2: 2}
studies:
  a:
    generator: {mixng: 0.1, injected: 0.9}
  b:
    files: {edges: edges.csv, truth: truth.csv}
  c: {generator: {function: "json:dumps"}}
"""
    with pytest.raises(InputError) as caught:
        bench.load(text)
    assert re.findall(r"yaml: (\S+): .*\(line (\d)\)", str(caught.value)) == [
        ("sedes", "1"),
        ("methods.hcoda.lamda1", "3"),
        ("methods.hcoda.lamda2", "3"),
        ("studies.a.generator.mixng", "6"),
        ("studies.a.generator.injected", "6"),
        ("studies.b.files.truth", "8"),
        ("studies.c.generator", "9"),
    ]


def test_the_examples_truth_is_a_truth_table(bench):
    files = {
        name: str(ROOT / f"examples/company/{name}.csv") for name in ("nodes", "edges", "truth")
    }
    assert sources.read_files(sources.locate_files(files, [ROOT])).outliers.sum() == 4


def test_a_kind_of_ones_own_is_injected_and_the_oracle_passes_it_over(bench):
    bench.write(
        "my_kinds.py",
        "def hubs(graph, communities, injected, seed):\n"
        "    return graph, graph.degrees > sorted(graph.degrees)[-10]\n",
    )
    bench.run("""
        seeds: [1]
        methods: [degree, oracle]
        studies: {a: {generator: {nodes: 200, kind: "my_kinds:hubs"}}}
    """)
    (run,) = csv.DictReader((bench.results / "runs.csv").read_text().splitlines())
    assert (run["kind"], float(run["auc"])) == ("hubs", 1)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "generator: {nodes: 500}",
            "generator.nodes: this has no effect, since each study has its",
        ),
        ("generator: {outlier_noise: 3}", "generator.outlier_noise: this has no effect, since no"),
        ("methods: {hcoda: {lambda3: 2}}", "lambda3: this has no effect on lambda3, since that"),
        ("methods: {degree: }\nstudies: [lambda1]", "methods.degree: this has no effect, since no"),
        ("seeds: 3\nstudies: [readings]", "seeds: this has no effect"),
        ("studies: {readings: {seeds: 3}}", "studies.readings.seeds: this has no effect"),
        ("generator: {mixing: 0.1, means: [[1, 2, 3, 4, 9]]}\nseeds: [8, 9]", None),
        ("methods: {degree: , coda: {max_iter: 9}}", None),
        ("seeds: 1\nstudies: {accuracy: , lambda1: {seeds: 2}}", None),
    ],
)
def test_a_setting_that_does_not_reach_a_study_says_so(bench, text, warning):
    warnings = bench.load(f"extends: paper\n{text}").warnings
    assert len(warnings) == bool(warning) and all(warning in each for each in warnings)


@pytest.mark.parametrize("name", SHIPPED)
def test_no_shipped_experiment_has_an_idle_setting(name):
    assert not load_experiment(ROOT / f"config/experiments/{name}.yaml", ROOT).warnings


def test_a_study_on_request_runs_only_when_it_is_named(bench):
    def asked_for(text):
        return {study.name for study in bench.load(text).studies if not study.on_request}

    assert asked_for("extends: paper").isdisjoint({"fitted", "readings"})
    assert asked_for("extends: paper\nstudies: [fitted, readings]") == {"fitted", "readings"}


def test_a_file_elsewhere_may_have_the_name_of_the_one_that_it_extends(bench):
    assert bench.load("extends: smoke\nseeds: 9", name="smoke").studies[0].seeds == (9,)


def test_the_scale_multiplies_every_lambda_and_the_control_loses_only_the_edge_data(bench):
    runs = bench.run("""
        seeds: 1
        generator: {nodes: 500, kind: edge, separation: 4}
        methods: {hcoda: {lambda1: 0.5, lambda2: 4, lambda3: 1}}
        studies:
          scaled: {methods: [hcoda, hcoda-shuffled], parameters: {lambda_scale: [0, 2]}}
          doubled: {methods: {hcoda: {lambda1: 1, lambda2: 8, lambda3: 2}}}
    """).runs.set_index("variant")
    assert runs.auc["hcoda (lambda_scale=2)"] == runs.auc["hcoda"]
    assert runs.auc["hcoda (lambda_scale=0)"] == runs.auc["hcoda-shuffled (lambda_scale=0)"]
    assert runs.auc["hcoda"] > runs.auc["hcoda-shuffled (lambda_scale=2)"] + 0.1
    assert runs.parameters["hcoda-shuffled (lambda_scale=2)"]["lambda2"] == 4, "as before scaling"
    with pytest.raises(InputError, match="lambda_scale must be a number from 0"):
        bench.load("studies: {a: {methods: {coda: {lambda_scale: -1}}}}")
