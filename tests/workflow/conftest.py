import pytest

from tests.workflow.project import Project


@pytest.fixture(scope="package")
def smoke(tmp_path_factory):
    """The smoke experiment, finished on two cores in a path with a space. Leave it unchanged."""
    project = Project(tmp_path_factory.mktemp("workflow") / "my checkout")
    project.run("smoke", "--cores", "2", "--profile", "config/profiles/local")
    return project


@pytest.fixture
def finished(smoke, tmp_path):
    return Project(tmp_path / "a copy", like=smoke)


@pytest.fixture
def fresh(tmp_path):
    return Project(tmp_path / "fresh checkout")
