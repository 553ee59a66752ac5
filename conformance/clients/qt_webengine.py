"""Shows the WebGL page in a QWebEngineView until it is stopped."""

import sys
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtWebEngineWidgets import QWebEngineView
from PySide6.QtWidgets import QApplication

application = QApplication(sys.argv)
view = QWebEngineView()
view.setGeometry(0, 0, 800, 600)
view.load(QUrl.fromLocalFile(str(Path(__file__).resolve().with_name("webgl.html"))))
view.show()
sys.exit(application.exec())
