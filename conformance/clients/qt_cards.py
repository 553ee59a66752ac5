"""A Qt Quick scene of turning cards, with text, clipping, layers and blurs. `QSG_INFO` makes Qt name the renderer."""

import sys

import numpy
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtQml import QQmlApplicationEngine
from PySide6.QtQuick import QQuickWindow

import frames

SCENE = b"""
import QtQuick
import QtQuick.Effects

Window {
    id: window
    property real turn: 0
    width: 1280; height: 720; visible: true; color: "#1a2640"
    Grid {
        x: 40; y: 30; columns: 8; spacing: 20
        Repeater {
            model: 40
            Rectangle {
                id: card
                required property int index
                width: 132; height: 116; radius: 16; rotation: index + window.turn; opacity: 1 - index / 100
                clip: index % 2; antialiasing: true
                gradient: Gradient {
                    GradientStop { position: 0; color: Qt.hsla(card.index / 40, 0.6, 0.6, 1) }
                    GradientStop { position: 1; color: "#f4f0e8" }
                }
                Text { anchors.centerIn: parent; text: "Card number " + card.index; font.pixelSize: 20 }
                layer.enabled: index % 3 == 0
                layer.effect: MultiEffect { blurEnabled: true; blur: 0.2; shadowEnabled: true }
            }
        }
    }
}
"""

application = QGuiApplication(sys.argv)
engine = QQmlApplicationEngine()
engine.loadData(SCENE)
window: QQuickWindow = engine.rootObjects()[0]
while not window.isExposed():
    application.processEvents()


def draw(number: int) -> numpy.ndarray:
    window.setProperty("turn", number % 20)
    image = window.grabWindow().convertToFormat(QImage.Format.Format_RGB888)
    return numpy.array(image.constBits(), numpy.uint8)


frames.report("as Qt names it", draw)
