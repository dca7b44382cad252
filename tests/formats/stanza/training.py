"""Tiny French models for a real `stanza.Pipeline`, trained once and kept under `.cache/`.

They learn from the start of UD French-Sequoia. It has no entities, so for the NER model every run
of proper nouns counts as one.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from tests.support import ROOT, shared

PROCESSORS = ("tokenize", "mwt", "pos", "lemma", "depparse", "ner")
SENTENCES = 300

_FILES = "--train_file train.conllu --eval_file dev.conllu --output_file out.conllu"
_NETWORK = "--no_pretrain --no_char --hidden_dim 64 --num_layers 1 --max_steps 150"
_BIAFFINE = f"{_FILES} {_NETWORK} --lang fr --deep_biaff_hidden_dim 32 --batch_size"
_RECIPES = {
    "tokenize": (
        "tokenizer",
        "--txt_file train.txt --label_file train.labels --mwt_json_file train.mwt --lang fr "
        "--dev_txt_file dev.txt --dev_label_file dev.labels --dev_conll_gold dev.conllu "
        "--conll_file out.conllu --steps 300 --eval_steps 300 --hidden_dim 32 --lr0 0.01 "
        "--max_seqlen 300 --batch_size 12",
    ),
    "mwt": ("mwt_expander", f"{_FILES} --gold_file dev.conllu --lang fr --dict_only"),
    "lemma": ("lemmatizer", f"{_FILES} --dict_only"),
    "pos": ("tagger", f"{_BIAFFINE} 16 --eval_interval 150 --lr 0.01 --no_second_optim"),
    "depparse": (
        "parser",
        f"{_BIAFFINE} 400 --eval_interval 150 --no_second_optim --no_checkpoint",
    ),
    "ner": (
        "ner_tagger",
        f"--train_file names.json --eval_file names.json {_NETWORK} --eval_interval 150 "
        "--optim adam --lr 0.02 --batch_size 16",
    ),
}


def trained_models():
    """The resources folder. Of several processes that ask at once, one trains and the rest wait."""
    treebank = shared("corpus/conllu/French-Sequoia.conllu")
    recipe = Path(__file__).read_bytes() + version("stanza").encode()
    folder = ROOT / ".cache" / "stanza" / hashlib.sha256(recipe).hexdigest()[:12] / "models"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_name("lock")):
        if not folder.exists():
            work = folder.with_name("work")
            shutil.rmtree(work, ignore_errors=True)
            work.mkdir()
            run = subprocess.run(
                [sys.executable, __file__, treebank],
                cwd=work,
                env={**os.environ, "PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"},
                capture_output=True,
                text=True,
            )
            assert run.returncode == 0, run.stderr[-3000:]
            (work / "models").rename(folder)
            shutil.rmtree(work)
    return folder


def _train(treebank):
    import torch

    torch.set_num_threads(1)
    sentences = treebank.read_text("utf-8").strip().split("\n\n")[:SENTENCES]
    _prepare("train", sentences)
    _prepare("dev", sentences[:10])
    _prepare_names()
    for processor, (module, arguments) in _RECIPES.items():
        place = f"--shorthand fr_tiny --save_dir models/fr/{processor} --save_name tiny.pt"
        import_module(f"stanza.models.{module}").main(f"{arguments} {place}".split())
    french = {"lang_name": "French", "packages": {"default": dict.fromkeys(PROCESSORS, "tiny")}}
    french |= {processor: {"tiny": {}} for processor in PROCESSORS}
    Path("models/resources.json").write_text(json.dumps({"fr": french, "french": {"alias": "fr"}}))


def _prepare(name, sentences):
    from stanza.utils.datasets import prepare_tokenizer_data

    texts = [re.search("^# text = (.*)", sentence, re.MULTILINE)[1] for sentence in sentences]
    paragraphs = (" ".join(texts[start : start + 5]) for start in range(0, len(texts), 5))
    Path(f"{name}.txt").write_text("\n\n".join(paragraphs) + "\n\n", "utf-8")
    Path(f"{name}.conllu").write_text("\n\n".join(sentences) + "\n\n", "utf-8")
    files = f"{name}.txt {name}.conllu -o ./{name}.labels -m ./{name}.mwt"
    prepare_tokenizer_data.main(files.split())


def _prepare_names():
    from stanza.utils.conll import CoNLL

    sentences = []
    for sentence in CoNLL.conll2doc("train.conllu").sentences:
        rows, was_name = [], False
        for token in sentence.tokens:
            is_name = token.words[0].upos == "PROPN"
            tag = "I-NAME" if is_name and was_name else "B-NAME" if is_name else "O"
            rows.append({"text": token.text, "ner": tag})
            was_name = is_name
        sentences.append(rows)
    Path("names.json").write_text(json.dumps(sentences))


if __name__ == "__main__":
    _train(Path(sys.argv[1]))
