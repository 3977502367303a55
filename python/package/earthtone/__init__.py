"""The exact Earth Mover's Distance: a solver, nearest neighbours, and image search.

* `emd2` and `emd` solve the transportation problem on any costs, as POT's functions of those names do.
* `solve_sample` solves it between sets of points that are too large for a matrix of costs.
* A `Signature` is a set of weighted points, for `distance`, `flow`, `within`, `pairwise` and `SignatureIndex`.
* An `Index` searches and groups folders of photos, and is the one that the `earthtone` command keeps.
* The `Library` is the index that `earthtone add` fills.
* `regions` boxes the subject of a photo, and `best_rectangle` what stands out in any array.
* `fetch_model` gets the model with which both also take words.
"""

from ._errors import Error, ImageError
from ._index import Index
from ._library import Library
from ._metadata import Metadata, Place
from ._model import Model, fetch_model, model, remove_model, use_model
from ._native import VERSION as __version__
from ._regions import Rectangle, Region, best_rectangle, regions
from ._results import Album, Box, Cluster, Copies, Copy, Groups, Hit, Moves, Photo, Photos, Phrase, Spare, Summary
from ._samples import Transport, solve_sample
from ._signatures import Signature, SignatureIndex, distance, flow, pairwise, within
from ._transport import emd, emd2

__all__ = [
    "Album",
    "Box",
    "Cluster",
    "Copies",
    "Copy",
    "Error",
    "Groups",
    "Hit",
    "ImageError",
    "Index",
    "Library",
    "Metadata",
    "Model",
    "Moves",
    "Photo",
    "Photos",
    "Phrase",
    "Place",
    "Rectangle",
    "Region",
    "Signature",
    "SignatureIndex",
    "Spare",
    "Summary",
    "Transport",
    "__version__",
    "best_rectangle",
    "distance",
    "emd",
    "emd2",
    "fetch_model",
    "flow",
    "model",
    "pairwise",
    "regions",
    "remove_model",
    "solve_sample",
    "use_model",
    "within",
]

# Pickles and tracebacks then name them as users do, whichever file defines them.
for _class in (Error, ImageError, Index, Library, Signature, SignatureIndex):
    _class.__module__ = __name__
