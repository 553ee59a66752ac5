"""Shows a Qt Quick scene with text, clipping, layers and a blur until it is stopped."""

import sys

from PySide6.QtGui import QGuiApplication
from PySide6.QtQml import QQmlApplicationEngine

SCENE = b"""
import QtQuick
import QtQuick.Effects

Window {
    width: 800; height: 600; visible: true; color: "#1a2640"
    Grid {
        x: 40; y: 40; columns: 4; spacing: 40
        Repeater {
            model: 12
            Rectangle {
                id: card
                required property int index
                width: 150; height: 140; radius: 20; rotation: index * 5; opacity: 1 - index / 30
                clip: index % 2; antialiasing: true
                gradient: Gradient {
                    GradientStop { position: 0; color: Qt.hsla(card.index / 12, 0.6, 0.6, 1) }
                    GradientStop { position: 1; color: "#f4f0e8" }
                }
                Text { anchors.centerIn: parent; text: "Card number " + card.index; font.pixelSize: 26 }
                layer.enabled: index % 3 == 0
                layer.effect: MultiEffect { blurEnabled: true; blur: 0.2; shadowEnabled: true }
            }
        }
    }
    Rectangle { width: 16; height: 16; color: "#ff00ff" }
}
"""

application = QGuiApplication(sys.argv)
engine = QQmlApplicationEngine()
engine.loadData(SCENE)
sys.exit(application.exec() if engine.rootObjects() else 1)
