import numpy as np
import pandas as pd
import pytest

import lassodist
from tests.solver.helpers import walks

X, Y = walks(0, 30, 4)


def spoilt(array, index, value):
    copy = array.copy()
    copy[index] = value
    return copy


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": spoilt(X, (7, 2), np.nan)}, r"X has NaN at index \[7, 2\]"),
        ({"X": spoilt(X, (0, 3), -np.inf)}, r"X has infinity at index \[0, 3\]"),
        ({"y": spoilt(Y, 29, np.inf)}, r"y has infinity at index \[29\]"),
        ({"y": spoilt(Y, 15, np.nan)}, r"y has NaN at index \[15\]"),
        ({"X": X * 1e200}, "too large"),
        ({"y": Y[1:]}, r"y has shape \(29,\), but X has 30 rows"),
        ({"X": X[:, 0]}, "X must be a matrix"),
        ({"X": X + 1j}, "X is not an array of real numbers"),
        ({"X": [["a"]] * 30}, "X is not an array of real numbers"),
        ({"X": X[:9], "y": Y[:9]}, "at least 10 rows, and X has 9"),
        ({"estimator": "slaso"}, "Did you mean 'slasso'"),
        ({"estimator": "oracle"}, "'oracle' is no estimator"),
        ({"estimator": {"kind": "slasso", "unpenalised": [4]}}, "no column '4'"),
        ({"scheme": {"kind": "cv", "folds": 1}}, "scheme: folds"),
        ({"scheme": "cv", "penalty": 1}, "not both"),
        ({"penalty": -1}, "penalty"),
        ({"penalty": np.nan}, "penalty"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message):
    with pytest.raises(lassodist.InputError, match=message):
        lassodist.fit(**{"X": X, "y": Y} | arguments)


def test_any_kind_of_array_gives_the_same_fit():
    frozen = X.copy()
    frozen.flags.writeable = False
    expected = lassodist.fit(X, Y).coef
    for form in (X.tolist(), np.asfortranarray(X), pd.DataFrame(X), frozen, X.astype(">f8")):
        np.testing.assert_array_equal(lassodist.fit(form, pd.Series(Y)).coef, expected)


def test_predict_takes_rows_or_one_row():
    fit = lassodist.fit(X, Y, penalty=0.01)
    assert fit.predict(X).mean() == pytest.approx(Y.mean())
    assert fit.predict(X[3]) == pytest.approx(fit.predict(X)[3])
    with pytest.raises(lassodist.InputError, match="needs 4 columns"):
        fit.predict(X[:, :3])
    with pytest.raises(lassodist.InputError, match="X_new has NaN"):
        fit.predict(spoilt(X, (0, 0), np.nan))


def test_a_frames_columns_are_matched_by_name():
    frame = pd.DataFrame(X, columns=list("abcd"))
    fit = lassodist.fit(frame, Y)
    np.testing.assert_allclose(fit.predict(frame[list("dcba")].assign(e="text")), fit.predict(X))
    assert fit.predict(frame.iloc[0][::-1]) == pytest.approx(fit.predict(X[0]))
    with pytest.raises(lassodist.InputError, match="no column 'a'"):
        fit.predict(frame.rename(columns={"a": "z"}))
