import pytest

from cdodash.readers import Upload
from cdodash.readers.matrix import read_matrix


@pytest.mark.parametrize(
    "content",
    [
        "1,0.25\n0.25,1",
        "1\t0.25\r\n0.25\t1\r\n\r\n",
        "1 0.25\n0.25 1",
        "1;0,25\n0,25;1",
        "1,000;0,250\n0,250;1,000",
        "1,000\t0,250\n0,250\t1,000",
        "100%\t25%\n25%\t100%",
        "\tAXA\tBASF\nAXA\t1\t0.25\nBASF\t0.25\t1",
        "Correlations\n\nAXA,BASF\n1,0.25\n0.25,1",
        ",0,1\n0,1.0,0.25\n1,0.25,1.0",
        "1\t0.25\n0.25\t1".encode("utf-16"),
    ],
)
def test_a_matrix_is_read_as_people_write_it(content):
    assert read_matrix(Upload(content)) == [[1, 0.25], [0.25, 1]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,0.2\n0.3,1", "not symmetric: row 1, column 2 holds 0.2"),
        ("1,0.2,0\n0.2,1,0", "not square"),
        ("100,25\n25,100", "its diagonal is not 1"),
        ("1,.9,-.9\n.9,1,.9\n-.9,.9,1", "not positive semi-definite"),
        ("1,high\n0.2,1", "row 1, column B, which holds 'high'"),
        ("1,\n0.2,1", "row 1, column B, which is empty"),
        ("#N/A,0.2\n0.2,1", "row 1, column A, which holds '#N/A'"),
        ("a,b\nc,d", "No numbers"),
    ],
)
def test_what_is_not_a_correlation_matrix_is_refused_with_the_cause(content, cause):
    with pytest.raises(ValueError, match=cause):
        read_matrix(Upload(content))
