from random import Random

import numpy as np
import pytest

from lassodist.errors import InputError
from tests.inputs.forms import damage, make_table, save
from tests.inputs.helpers import read

FEW_AND_MANY = [range(300), pytest.param(range(300, 3000), marks=pytest.mark.slow)]


@pytest.mark.parametrize("seeds", FEW_AND_MANY, ids=["few", "many"])
def test_any_combination_of_forms_reads_back_exactly(tmp_path, seeds):
    for seed in seeds:
        random = Random(seed)
        truth = make_table(random)
        panel = read(tmp_path, save(truth, random))
        assert list(panel.periods) == list(truth.periods), seed
        assert sorted(panel.names) == sorted(truth.names), seed
        assert np.array_equal(panel.select(truth.names).values, truth.values, equal_nan=True), seed
        assert panel.codes == truth.codes, seed


@pytest.mark.parametrize("seeds", FEW_AND_MANY, ids=["few", "many"])
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, seeds):
    refusals = []
    for seed in seeds:
        random = Random(seed)
        try:
            read(tmp_path, damage(save(make_table(random), random), random))
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > len(seeds) / 2
    assert all("data.csv" in refusal for refusal in refusals)
