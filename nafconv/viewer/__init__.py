"""A document as one web page that needs nothing else.

`data` says what there is to see, the scripts draw it, and `page` puts both into the template.
"""

from .page import notebook_html, page_html

__all__ = ["notebook_html", "page_html"]
